import { Type, type Static } from 'typebox';
import { eventView, type EventRow } from '../../core/events/list.js';
import type { Page } from '../../db/page.js';
import { EVENT_TYPES } from '../../protocol/event-types.js';
import { JsonObject, NextCursor, TextOrNull, Time } from './common.js';

const Event = Type.Object(
  {
    id: Type.String({ description: 'The id of the event.', examples: ['4711'] }),
    account_id: TextOrNull(
      'The account that the event is about. Null if there is none, as for a login with an unknown username.',
    ),
    type: Type.String({
      description: `One of ${EVENT_TYPES.map((type) => `\`${type}\``).join(', ')}. More may be added.`,
      examples: ['login_succeeded'],
    }),
    actor: Type.String({ description: 'Who acted: `user` or `admin`.', examples: ['user'] }),
    address: TextOrNull(
      "The IP address of the request, or `command line`. It may be null, for example where `GET /events` hides an address that is not the user's.",
    ),
    user_agent: TextOrNull(
      'The `User-Agent` header of the request. Null if there was none, and whenever `address` is hidden.',
    ),
    data: JsonObject('The details of the event, which depend on `type`.'),
    created_at: Time('When the event happened.'),
  },
  { title: 'Event', description: 'An entry in the audit log.' },
);

const AdminEvent = Type.Object(
  {
    ...Event.properties,
    actor_id: TextOrNull('The account id of the staff member who acted.'),
    reason: TextOrNull('The `reason` that was sent with the admin request.'),
  },
  { title: 'AdminEvent', description: 'An entry in the audit log, as the admin API shows it.' },
);

/** The owner's view. Serializing with this schema leaves out `actor_id` and `reason`. */
export const OwnEvents = Type.Object(
  {
    events: Type.Array(Event, { description: 'The events, newest first.' }),
    next_cursor: NextCursor,
  },
  { description: 'One page of events.' },
);

export const Events = Type.Object(
  {
    events: Type.Array(AdminEvent, { description: 'The events, newest first.' }),
    next_cursor: NextCursor,
  },
  { description: 'One page of events.' },
);

export function eventsOf({ rows, next_cursor }: Page<EventRow>): Static<typeof Events> {
  return { events: rows.map(eventView), next_cursor };
}
