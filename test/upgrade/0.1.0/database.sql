create schema stepgate;
create table stepgate.migrations (name text primary key);
create table stepgate.root_keys (
    name text primary key,
    wrapped bytea not null
  );
create table stepgate.signing_keys (
    kid text primary key,
    seq bigint generated always as identity,
    sealed bytea not null,
    activates_at timestamptz not null,
    expires_at timestamptz
  );
create table stepgate.accounts (
    id uuid primary key,
    seq bigint generated always as identity unique,
    username text not null,
    username_key text collate "C" not null unique,
    password_hash text not null,
    roles text[] not null default '{}',
    disabled boolean not null default false,
    security_version integer not null default 1,
    import_fingerprint text,
    created_at timestamptz not null
  );
create table stepgate.factors (
    id uuid primary key,
    seq bigint generated always as identity,
    account_id uuid not null references stepgate.accounts on delete cascade,
    type text not null,
    name text not null,
    sealed bytea not null,
    counter bigint not null default 0,
    credential_id text,
    pending_for text,
    created_at timestamptz not null,
    last_used_at timestamptz,
    expires_at timestamptz,
    check ((pending_for is null) = (expires_at is null))
  );
create index on stepgate.factors (account_id);
create unique index factors_credential_id_key on stepgate.factors (credential_id)
    where credential_id is not null;
create index on stepgate.factors (expires_at) where expires_at is not null;
create table stepgate.recovery_codes (
    account_id uuid primary key references stepgate.accounts on delete cascade,
    sealed_key bytea not null,
    unused text[] not null,
    used text[] not null default '{}'
  );
create table stepgate.sessions (
    id uuid primary key,
    seq bigint generated always as identity,
    account_id uuid not null references stepgate.accounts on delete cascade,
    generation integer not null default 0,
    rotated_at timestamptz[] not null default '{}',
    use_cookie boolean not null,
    amr text[] not null,
    acr text not null,
    remembered_device boolean not null,
    step_up_failures integer not null default 0,
    address text not null,
    user_agent text,
    created_at timestamptz not null,
    last_used_at timestamptz not null,
    expires_at timestamptz not null
  );
create index on stepgate.sessions (account_id);
create index on stepgate.sessions (expires_at);
create table stepgate.devices (
    id uuid primary key,
    seq bigint generated always as identity,
    account_id uuid not null references stepgate.accounts on delete cascade,
    address text not null,
    user_agent text,
    created_at timestamptz not null,
    last_used_at timestamptz not null,
    expires_at timestamptz not null
  );
create index on stepgate.devices (account_id);
create index on stepgate.devices (expires_at);
create table stepgate.known_networks (
    account_id uuid not null references stepgate.accounts on delete cascade,
    network text not null,
    expires_at timestamptz not null,
    primary key (account_id, network)
  );
create index on stepgate.known_networks (expires_at);
create table stepgate.spent_tokens (
    jti text primary key,
    expires_at timestamptz not null
  );
create index on stepgate.spent_tokens (expires_at);
create table stepgate.attempts (
    subject uuid not null,
    kind text not null,
    failures integer not null,
    wait_until timestamptz,
    expires_at timestamptz,
    primary key (subject, kind)
  );
create index on stepgate.attempts (expires_at) where expires_at is not null;
create table stepgate.events (
    seq bigint generated always as identity primary key,
    account_id uuid,
    type text not null,
    actor text not null,
    data jsonb not null,
    address text,
    user_agent text,
    created_at timestamptz not null,
    expires_at timestamptz not null
  );
create index on stepgate.events (account_id, seq);
create index on stepgate.events (expires_at);
insert into stepgate.migrations overriding system value select * from json_populate_recordset(null::stepgate.migrations, $$[{"name":"0001-initial"}]$$);
insert into stepgate.root_keys overriding system value select * from json_populate_recordset(null::stepgate.root_keys, $$[{"name":"encryption","wrapped":"\\x0184b5c0de3e653d31add0598444179b8ca66ca554f4964c392189560a7dc5bb896eb978bee7f71a9315d8065e67dc707d8df3d53d68d1ee4e5dd11d03"}, 
 {"name":"hashing","wrapped":"\\x01ac2f917e2d38de59e590ab1209c8e947efe1b710ea8195f5f3dd4d2c435e654935129bfd76aabc9f1f365af1c284f4b4a59db800fbe0538e37900976"}]$$);
insert into stepgate.signing_keys overriding system value select * from json_populate_recordset(null::stepgate.signing_keys, $$[{"kid":"ade250427488005f","seq":1,"sealed":"\\x012891d66a627d930606336d441d0913a3d53e2df02c031f5b072fbb1764330cbc484c7153357a96a9416f67dd1484488d28dbeed8455ac0a6f4f42141f1d7f2c730cc967aa9e114ca182c19bfe3095910704af200562f4ea4c79df749b28ae330191e190c2156a68a42beccc918409b63fcca1560c4c94add7df00e638aa13588fa02e0f1d207b1db615ddad1b60770526c804fb1c3225540414543bcc22c75fe28221f2b5ec61c04e0c4b9dba55a4d6b96ecc33d151c7d63a1f9187f85afaef65ded400234c62251c860e96f647554b7c4822096357b064b1ac6e1ed665d7c1037e79dd7245dc579f5a7f706afca6c8872e5bdf39b4a11ff4a915fb4793a6e9f0c35356ab3b12d3b67d0fe9866c5ae8384f6d439e411bfc3b8be3c957b534a9399f3fb225b96c9643ec9292bb0404e95f485c56e56e618b1dfa9d3142bf4b638e58a36db71bb06d97cd89611265dc2843cfaf0b6a5ca1833569b36c371c1ee92edc1d809f8aeb7be4e0155cdeff18914b8212df2e1","activates_at":"2026-12-21T21:10:34.382+00:00","expires_at":null}]$$);
select setval(pg_get_serial_sequence('stepgate.signing_keys', 'seq'), max(seq)) from stepgate.signing_keys;
insert into stepgate.accounts overriding system value select * from json_populate_recordset(null::stepgate.accounts, $$[{"id":"497c8ad7-49d0-49f6-b8c9-ac51f36ce41f","seq":1,"username":"Łucja","username_key":"łucja","password_hash":"{bcrypt-hmac-sha256}$2b$10$NVpxrQ39uGLkmyXuxzt4f.3XxRzzTAX5ljxbL4bYiGCo0zVRkkg5K","roles":["auditor"],"disabled":false,"security_version":2,"import_fingerprint":null,"created_at":"2026-12-21T21:10:34.957+00:00"}, 
 {"id":"aea87dd1-e080-4ed5-a5eb-0d22b048757b","seq":3,"username":"locked","username_key":"locked","password_hash":"{bcrypt-hmac-sha256}$2b$10$F2WANdpSHVLj1jJ3eDeSQeAW13nfhoS0uC1.YlAAlPmQ4.7KczE8K","roles":[],"disabled":false,"security_version":2,"import_fingerprint":null,"created_at":"2026-12-21T21:10:35.697+00:00"}, 
 {"id":"c7e5b8cf-2d06-4d76-af98-52b1af20983c","seq":2,"username":"bob@example.com","username_key":"bob@example.com","password_hash":"{bcrypt-hmac-sha256}$2b$10$tFzm48UfbsYQ8aebeI/VfuLjhVUfvQA2S56NfjYDjS5gj/q1hr1wC","roles":[],"disabled":true,"security_version":2,"import_fingerprint":null,"created_at":"2026-12-21T21:10:35.558+00:00"}, 
 {"id":"44cc06d1-52e0-4830-af41-e41ffd9c650f","seq":4,"username":"imported","username_key":"imported","password_hash":"$2b$04$fPMqUAvGUwLCHnEiduaeZuzXux4oAmfa8W0BSeC2thiQrZJZuC9By","roles":[],"disabled":false,"security_version":1,"import_fingerprint":"-0JoKwNR2PH-9vSaR8IHhhtY","created_at":"2026-12-21T21:10:44.429+00:00"}]$$);
select setval(pg_get_serial_sequence('stepgate.accounts', 'seq'), max(seq)) from stepgate.accounts;
insert into stepgate.factors overriding system value select * from json_populate_recordset(null::stepgate.factors, $$[{"id":"dc9aecc0-6e0e-41c3-b53c-57ae1654fe41","seq":1,"account_id":"497c8ad7-49d0-49f6-b8c9-ac51f36ce41f","type":"totp","name":"Authenticator","sealed":"\\x01ed4421309527acb6581b5c4af4e1c8cd8033f493ac11bad48856c0114d184a468d54d33c323308b9bfee1bddeb50bf6cf65ce332b901a550902d54f6","counter":59929581,"credential_id":null,"pending_for":null,"created_at":"2026-12-21T21:10:35.048+00:00","last_used_at":"2026-12-21T21:10:35.07+00:00","expires_at":null}, 
 {"id":"7d8c45f5-025b-4339-96e8-7ec7070d03c3","seq":2,"account_id":"497c8ad7-49d0-49f6-b8c9-ac51f36ce41f","type":"webauthn","name":"Passkey","sealed":"\\x01dead517e791d1eea2f3b246800db879fe424929fd4794a01c106cca091bcc7d70993752e9c13cfe37e2d8965ff62c42994e01138d996261acd70883e620bf5a8077c9173e2a3525a1fdcab65c8179e8cd558d0b3c60af1bb9d1e4a106da3984b7fac3e96ed0d7451b430207b19b237cb085af8bf8722519574c507a9d8a64041ef8c03f4a88d60d897eef8ba90a6bdc4580ee0a2fa2194ec1212f91fa45fbed8199b6e0f74c4f2e6f5","counter":1,"credential_id":"SwjIcqHljP2GC8wZ4DnJLQ","pending_for":null,"created_at":"2026-12-21T21:10:35.253+00:00","last_used_at":"2026-12-21T21:10:35.274+00:00","expires_at":null}, 
 {"id":"0d7297a5-fa21-49e8-ac1a-91ef12937120","seq":3,"account_id":"aea87dd1-e080-4ed5-a5eb-0d22b048757b","type":"totp","name":"Authenticator","sealed":"\\x017e739bb5ca740d405322ce2d238693259989f5a1076965c65c9e2047e07c836f38b9203aa20b79c6c22404501689724a1442116be35127999b476ffe","counter":59929581,"credential_id":null,"pending_for":null,"created_at":"2026-12-21T21:10:35.733+00:00","last_used_at":"2026-12-21T21:10:35.752+00:00","expires_at":null}, 
 {"id":"85dfb6f8-0e7a-4729-8654-3ac4560b3ea4","seq":4,"account_id":"44cc06d1-52e0-4830-af41-e41ffd9c650f","type":"totp","name":"Authenticator","sealed":"\\x01f27afbac54cbbbfba912caac2047e6b728403c0c3fcecfe6ac1fb07082a34f55f09bd46fb19b88334eafb9a2","counter":0,"credential_id":null,"pending_for":null,"created_at":"2026-12-21T21:10:44.429+00:00","last_used_at":null,"expires_at":null}]$$);
select setval(pg_get_serial_sequence('stepgate.factors', 'seq'), max(seq)) from stepgate.factors;
insert into stepgate.recovery_codes overriding system value select * from json_populate_recordset(null::stepgate.recovery_codes, $$[{"account_id":"497c8ad7-49d0-49f6-b8c9-ac51f36ce41f","sealed_key":"\\x017b35c5d46830fb71b8bde3533b3f173d5163d2e70d08bdc24254724b419623ca52bfbf2e3d2b0f90b162a2310516b7cde244ca8aa3a0dfae53cb63d3","unused":["l5vsUuGgmXVR7tdAqfipt1ou","tisOZ2twHy3fKv76m3Pqd9jZ","T0EGoy-LT8kDKjE5I1lGMVpa","40EuiyLgnGr6YItPIZhuyVD6","x3LjtRIFLFf6YYktP6Tg6Qke","OmvNRo67o48XPyDiXa5DMwfS","lElTuLsl9Uq_05TaJmneVhd6","Bqb8XlJYpNDLIvBwBipEcrOi","T0tF1n2g6MliuTcS_sRLinpk"],"used":["Mxu0wMZRExg34bq1fgIW3Orl"]}, 
 {"account_id":"aea87dd1-e080-4ed5-a5eb-0d22b048757b","sealed_key":"\\x01c5f26ba2f6023785af6ccb38b8dbf2fafa7cb33fb52285f3b0b5039492a29379bad6973d32b6633ab066244b7915d6f8da7abe4bea48d2aea5915e66","unused":["B31p0DdbhTcvIWsfYVXHeVLp","N-QmrvJiNblUx4-VD2HqDRiy","MWAsYBemDG2Bl6L_pw0U0yIa","hYCrkfa3_68kUrZr7_P3gcGh","GrZTEgh6KyZikXG6vIkwF8a5","sHstKJYpxxKlvVutdq9-Iej-","oXkzZ1FpG-2GUpeE0RSAI4Vn","Gz5fUbj2HI9w7iIStUDHBhfp","TweyZKXnia-Oc5C1VZJ08_Os","SULbGWN8HCARNj31nQB1R-Hs"],"used":[]}]$$);
insert into stepgate.sessions overriding system value select * from json_populate_recordset(null::stepgate.sessions, $$[{"id":"3b5bb93a-1b00-8c9a-839a-ac4f2ac87bcb","seq":3,"account_id":"497c8ad7-49d0-49f6-b8c9-ac51f36ce41f","generation":0,"rotated_at":[],"use_cookie":false,"amr":["pwd","otp","mfa"],"acr":"aal2","remembered_device":false,"step_up_failures":0,"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.398+00:00","last_used_at":"2026-12-21T21:10:35.398+00:00","expires_at":"2027-01-04T21:10:35.398+00:00"}, 
 {"id":"694a804a-b574-86fe-83da-1ba702510a1e","seq":2,"account_id":"497c8ad7-49d0-49f6-b8c9-ac51f36ce41f","generation":1,"rotated_at":["2026-12-21T21:10:35.427+00:00"],"use_cookie":false,"amr":["pwd","otp","mfa"],"acr":"aal2","remembered_device":false,"step_up_failures":0,"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.076+00:00","last_used_at":"2026-12-21T21:10:35.427+00:00","expires_at":"2027-01-04T21:10:35.427+00:00"}, 
 {"id":"8932d4bc-a578-84f2-81d6-22111896edbd","seq":6,"account_id":"aea87dd1-e080-4ed5-a5eb-0d22b048757b","generation":0,"rotated_at":[],"use_cookie":false,"amr":["pwd","otp","mfa"],"acr":"aal2","remembered_device":false,"step_up_failures":0,"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.756+00:00","last_used_at":"2026-12-21T21:10:35.756+00:00","expires_at":"2027-01-04T21:10:35.756+00:00"}]$$);
select setval(pg_get_serial_sequence('stepgate.sessions', 'seq'), max(seq)) from stepgate.sessions;
insert into stepgate.devices overriding system value select * from json_populate_recordset(null::stepgate.devices, $$[{"id":"e5d36b07-acd8-8a4c-8407-c270a1cb3527","seq":1,"account_id":"497c8ad7-49d0-49f6-b8c9-ac51f36ce41f","address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.401+00:00","last_used_at":"2026-12-21T21:10:35.401+00:00","expires_at":"2027-01-20T21:10:35.401+00:00"}]$$);
select setval(pg_get_serial_sequence('stepgate.devices', 'seq'), max(seq)) from stepgate.devices;
insert into stepgate.known_networks overriding system value select * from json_populate_recordset(null::stepgate.known_networks, $$[{"account_id":"497c8ad7-49d0-49f6-b8c9-ac51f36ce41f","network":"127.0.0.1","expires_at":"2027-03-21T21:10:35.398+00:00"}, 
 {"account_id":"aea87dd1-e080-4ed5-a5eb-0d22b048757b","network":"127.0.0.1","expires_at":"2027-03-21T21:10:35.756+00:00"}]$$);
insert into stepgate.spent_tokens overriding system value select * from json_populate_recordset(null::stepgate.spent_tokens, $$[{"jti":"vG25cOccZelEiS5wTZl8G9ds","expires_at":"2026-12-21T22:15:35+00:00"}]$$);
insert into stepgate.attempts overriding system value select * from json_populate_recordset(null::stepgate.attempts, $$[{"subject":"aea87dd1-e080-4ed5-a5eb-0d22b048757b","kind":"totp","failures":5,"wait_until":"2026-12-21T21:11:05.901+00:00","expires_at":null}]$$);
insert into stepgate.events overriding system value select * from json_populate_recordset(null::stepgate.events, $$[{"seq":1,"account_id":"497c8ad7-49d0-49f6-b8c9-ac51f36ce41f","type":"account_created","actor":"user","data":{},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:34.959+00:00","expires_at":"2027-03-21T21:10:34.959+00:00"}, 
 {"seq":2,"account_id":"497c8ad7-49d0-49f6-b8c9-ac51f36ce41f","type":"factor_added","actor":"user","data":{"factor_id": "dc9aecc0-6e0e-41c3-b53c-57ae1654fe41", "factor_type": "totp"},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.071+00:00","expires_at":"2027-03-21T21:10:35.071+00:00"}, 
 {"seq":3,"account_id":"497c8ad7-49d0-49f6-b8c9-ac51f36ce41f","type":"factor_added","actor":"user","data":{"factor_id": "7d8c45f5-025b-4339-96e8-7ec7070d03c3", "factor_type": "webauthn"},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.275+00:00","expires_at":"2027-03-21T21:10:35.275+00:00"}, 
 {"seq":4,"account_id":"497c8ad7-49d0-49f6-b8c9-ac51f36ce41f","type":"login_succeeded","actor":"user","data":{"method": "recovery_code", "session_id": "3b5bb93a-1b00-8c9a-839a-ac4f2ac87bcb"},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.399+00:00","expires_at":"2027-03-21T21:10:35.399+00:00"}, 
 {"seq":5,"account_id":"497c8ad7-49d0-49f6-b8c9-ac51f36ce41f","type":"device_remembered","actor":"user","data":{"device_id": "e5d36b07-acd8-8a4c-8407-c270a1cb3527"},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.404+00:00","expires_at":"2027-03-21T21:10:35.404+00:00"}, 
 {"seq":6,"account_id":"497c8ad7-49d0-49f6-b8c9-ac51f36ce41f","type":"roles_changed","actor":"admin","data":{"to": ["auditor"], "from": []},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.421+00:00","expires_at":"2027-03-21T21:10:35.421+00:00"}, 
 {"seq":7,"account_id":"c7e5b8cf-2d06-4d76-af98-52b1af20983c","type":"account_created","actor":"user","data":{},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.559+00:00","expires_at":"2027-03-21T21:10:35.559+00:00"}, 
 {"seq":8,"account_id":"aea87dd1-e080-4ed5-a5eb-0d22b048757b","type":"account_created","actor":"user","data":{},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.698+00:00","expires_at":"2027-03-21T21:10:35.698+00:00"}, 
 {"seq":9,"account_id":"aea87dd1-e080-4ed5-a5eb-0d22b048757b","type":"factor_added","actor":"user","data":{"factor_id": "0d7297a5-fa21-49e8-ac1a-91ef12937120", "factor_type": "totp"},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.753+00:00","expires_at":"2027-03-21T21:10:35.753+00:00"}, 
 {"seq":10,"account_id":"c7e5b8cf-2d06-4d76-af98-52b1af20983c","type":"account_disabled","actor":"admin","data":{},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.768+00:00","expires_at":"2027-03-21T21:10:35.768+00:00"}, 
 {"seq":11,"account_id":"aea87dd1-e080-4ed5-a5eb-0d22b048757b","type":"challenge_failed","actor":"user","data":{"method": "totp", "reason": "invalid_code"},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.881+00:00","expires_at":"2027-03-21T21:10:35.881+00:00"}, 
 {"seq":12,"account_id":"aea87dd1-e080-4ed5-a5eb-0d22b048757b","type":"challenge_failed","actor":"user","data":{"method": "totp", "reason": "invalid_code"},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.903+00:00","expires_at":"2027-03-21T21:10:35.903+00:00"}, 
 {"seq":13,"account_id":"aea87dd1-e080-4ed5-a5eb-0d22b048757b","type":"challenge_failed","actor":"user","data":{"method": "totp", "reason": "invalid_code"},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.91+00:00","expires_at":"2027-03-21T21:10:35.91+00:00"}, 
 {"seq":14,"account_id":"aea87dd1-e080-4ed5-a5eb-0d22b048757b","type":"challenge_failed","actor":"user","data":{"method": "totp", "reason": "invalid_code"},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.911+00:00","expires_at":"2027-03-21T21:10:35.911+00:00"}, 
 {"seq":15,"account_id":"aea87dd1-e080-4ed5-a5eb-0d22b048757b","type":"challenge_failed","actor":"user","data":{"method": "totp", "reason": "invalid_code"},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:35.912+00:00","expires_at":"2027-03-21T21:10:35.912+00:00"}, 
 {"seq":16,"account_id":"aea87dd1-e080-4ed5-a5eb-0d22b048757b","type":"password_reset_issued","actor":"admin","data":{},"address":"127.0.0.1","user_agent":"node","created_at":"2026-12-21T21:10:36.065+00:00","expires_at":"2027-03-21T21:10:36.065+00:00"}, 
 {"seq":17,"account_id":"44cc06d1-52e0-4830-af41-e41ffd9c650f","type":"account_imported","actor":"admin","data":{},"address":null,"user_agent":null,"created_at":"2026-12-21T21:10:44.45+00:00","expires_at":"2027-03-21T21:10:44.45+00:00"}]$$);
select setval(pg_get_serial_sequence('stepgate.events', 'seq'), max(seq)) from stepgate.events;
