import type { ReactNode } from 'react';
import { Shell } from '@/components/shell';
import { getSession } from '@/lib/auth';

// Read the session here and not in the root layout, so that `app/error.tsx` can catch an outage.
export default async function SiteLayout({ children }: { children: ReactNode }) {
  const session = await getSession();
  return <Shell renderedUser={session?.user ?? null}>{children}</Shell>;
}
