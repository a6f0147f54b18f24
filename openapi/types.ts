// Generated from openapi.json by `npm run openapi`.

export interface paths {
    "/signup": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /** Create an account and sign in */
        post: operations["signUp"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/login": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Log in with a password
         * @description With 2FA off the answer has an `access_token`. With 2FA on it has a `challenge_token`, for `POST /challenge/totp`.
         */
        post: operations["logIn"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/challenge/totp": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Answer a challenge with a code or a recovery code
         * @description This is the second step of a login, a step-up or a password reset. Send either `code` or `recovery_code`. After a wrong code, the `challenge_token` stays valid.
         */
        post: operations["answerWithCode"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/challenge/webauthn": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Answer a challenge with a passkey
         * @description Takes the `challenge_token`, and the answer to the `options` that came with it.
         */
        post: operations["answerWithPasskey"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/login/webauthn/options": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Start a login by passkey alone
         * @description Needs the setting `PASSKEY_LOGIN`.
         */
        post: operations["offerPasskeyLogin"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/login/webauthn": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Log in by passkey alone
         * @description Takes the `login_token`, and the answer to the `options` that came with it.
         */
        post: operations["logInWithPasskey"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/refresh": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Trade the refresh token for new tokens
         * @description Keep the new refresh token: using the old one after `REFRESH_GRACE` ends the session.
         */
        post: operations["refresh"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/logout": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * End this session
         * @description Takes the refresh token, the access token or both. Calling it twice is harmless.
         */
        post: operations["logOut"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/factors/totp": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Start adding an authenticator
         * @description Nothing changes until `POST /factors/{id}/confirm`.
         *
         *     Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        post: operations["addTotp"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/factors/{id}/qr": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Show the QR code of a pending authenticator
         * @description Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        get: operations["getQrCode"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/factors/webauthn": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Start adding a passkey
         * @description Needs the setting `WEBAUTHN_ORIGINS`. Send the new credential to `POST /factors/{id}/confirm`.
         *
         *     Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        post: operations["addPasskey"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/factors/{id}/confirm": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Finish adding a factor
         * @description Send `code` for an authenticator, or `credential` for a passkey. If this factor turns 2FA on, confirming it ends every session, including this one. Use the tokens in the response from then on, and keep the recovery codes.
         *
         *     Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        post: operations["confirmFactor"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/factors": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** List the confirmed factors */
        get: operations["listFactors"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/factors/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * Remove a factor
         * @description Ends the other sessions and forgets the devices that were obtained with this factor. Removing the last factor also deletes the recovery codes.
         *
         *     Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        delete: operations["removeFactor"];
        options?: never;
        head?: never;
        /**
         * Rename a factor
         * @description Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        patch: operations["renameFactor"];
        trace?: never;
    };
    "/recovery-codes": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Replace the recovery codes with ten new ones
         * @description Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        post: operations["replaceRecoveryCodes"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/me": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** Read the signed-in user's account */
        get: operations["getMe"];
        put?: never;
        post?: never;
        /**
         * Delete the account permanently
         * @description Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        delete: operations["deleteMe"];
        options?: never;
        head?: never;
        /**
         * Change the username or the profile
         * @description Needs a **recent** access token, unless the body has only `profile`: after a 401, use `POST /step-up`.
         */
        patch: operations["renameMe"];
        trace?: never;
    };
    "/me/email": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Start adding or changing the email address
         * @description Stepgate mails a code to the new email address. Send that code to `POST /email/verify`.
         *
         *     Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        post: operations["changeEmail"];
        /**
         * Remove the email address
         * @description Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        delete: operations["removeEmail"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/password": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Change the password, or set the first one
         * @description `current_password` is required if the account has a password. Ends every other session and forgets every remembered device.
         *
         *     Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        post: operations["changePassword"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/password/reset": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Set a new password with a reset token
         * @description Ends every session and signs nobody in. 2FA stays on.
         */
        post: operations["resetPassword"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/sessions": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** List the sessions of this account */
        get: operations["listSessions"];
        put?: never;
        post?: never;
        /**
         * End every session but this one
         * @description Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        delete: operations["endOtherSessions"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/devices": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** List the remembered devices, which skip the challenge at login */
        get: operations["listDevices"];
        put?: never;
        post?: never;
        /**
         * Forget every remembered device
         * @description Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        delete: operations["forgetDevices"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/sessions/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * End one session
         * @description Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        delete: operations["endSession"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/devices/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * Forget one remembered device
         * @description Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        delete: operations["forgetDevice"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/events": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** List the account's security events */
        get: operations["listEvents"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/signup/email": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Start signing up with an email address
         * @description The account exists only after `POST /email/verify`. The email address becomes its username.
         */
        post: operations["signUpByEmail"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/password/forgot": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Start resetting a forgotten password
         * @description Stepgate mails a code. Send that code to `POST /email/verify`.
         */
        post: operations["forgotPassword"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/login/email": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Start logging in with a mailed code
         * @description Needs `EMAIL_CODE_LOGIN`. `POST /email/verify` then answers as `POST /login` does. No account is created.
         */
        post: operations["logInByEmail"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/email/verify": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Submit the mailed code
         * @description For a login or a forgotten password with 2FA on, the response is a challenge. Passing the challenge finishes the login or allows the reset.
         */
        post: operations["verifyEmail"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/providers": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** List the identity providers that users can log in with */
        get: operations["listProviders"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/login/provider/options": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Start a login through an identity provider
         * @description Needs the setting `PROVIDERS`. The server stores nothing.
         */
        post: operations["offerProviderLogin"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/login/provider": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Log in or sign up with the provider's answer
         * @description Takes the `login_token` from `POST /login/provider/options`, and answers as `POST /login` does. An unknown identity creates an account. Only then are `profile` and `context` used.
         */
        post: operations["logInWithProvider"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/identities/options": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Start linking an identity to this account
         * @description Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        post: operations["offerIdentityLink"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/identities": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** List the identities that can log in to this account */
        get: operations["listIdentities"];
        put?: never;
        /**
         * Link the identity in the provider's answer
         * @description Takes the `link_token` from `POST /identities/options`.
         */
        post: operations["linkIdentity"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/identities/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * Unlink an identity
         * @description Also ends the other sessions that may have come from it. The account's last way to log in cannot be unlinked.
         *
         *     Needs a **recent** access token: after a 401, use `POST /step-up`.
         */
        delete: operations["unlinkIdentity"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/step-up": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Authenticate again, to get a recent access token or to approve one action
         * @description An account with a factor gets a challenge, which is answered as at login. An account without a factor sends `password`, or logs in again if it has no password. Send `{}` for a recent access token.
         */
        post: operations["stepUp"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/step-up/redeem": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * For your API: spend an approval
         * @description Send what you are about to do, and the `sub` of the access token that asks for it.
         */
        post: operations["redeemAction"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/verify": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** For a reverse proxy: check whether a request may pass */
        get: operations["verify"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/revocations": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the access tokens that must no longer be accepted
         * @description Present only when `SERVICE_TOKEN` is set. Poll with the `cursor` of the previous response. If `more` is true, ask again at once.
         */
        get: operations["listRevocations"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/session": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * For an app's server: read a session without refreshing it
         * @description Present only when `APP_TOKEN` is set. It does not replace the refresh token or extend the session. Send the IP address of the visitor in `Stepgate-Client-Address`.
         */
        post: operations["readSession"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/.well-known/oauth-authorization-server": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** Read the metadata that tells verifiers where the keys are */
        get: operations["getMetadata"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/.well-known/openid-configuration": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** Read the metadata that tells verifiers where the keys are */
        get: operations["getOpenIdMetadata"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/.well-known/jwks.json": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** List the public keys that verify access tokens */
        get: operations["getJwks"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/health": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** Check that the process is alive */
        get: operations["getHealth"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/ready": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** Check that the database takes writes */
        get: operations["getReadiness"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/admin/accounts": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Search the accounts
         * @description With `role`, `claim` or `search`, a page may be short or empty and still have a `next_cursor`.
         *
         *     Staff with `ADMIN_ROLE` or `SUPPORT_ROLE` can call this with their access token.
         */
        get: operations["adminListAccounts"];
        put?: never;
        /**
         * Create an account, also when signup is closed
         * @description Without a `password`, the owner sets one through a password reset. The `email` is treated as verified.
         *
         *     Staff with `ADMIN_ROLE` can call this with their access token and an **approval** of exactly this request.
         */
        post: operations["adminCreateAccount"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/admin/accounts/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read an account
         * @description Staff with `ADMIN_ROLE` or `SUPPORT_ROLE` can call this with their access token.
         */
        get: operations["adminGetAccount"];
        put?: never;
        post?: never;
        /**
         * Delete the account permanently
         * @description Staff with `ADMIN_ROLE` can call this with their access token and an **approval** of exactly this request.
         */
        delete: operations["adminDeleteAccount"];
        options?: never;
        head?: never;
        /**
         * Change the username, email address, profile, claims or required factor of an account
         * @description The `email` is treated as verified, and null removes it. New `claims` replace the old ones.
         *
         *     Staff with `ADMIN_ROLE` can call this with their access token and an **approval** of exactly this request.
         */
        patch: operations["adminEditAccount"];
        trace?: never;
    };
    "/admin/events": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read everyone's events, or one account's
         * @description With a filter but no `account_id`, a page may be short or empty and still have a `next_cursor`.
         *
         *     Staff with `ADMIN_ROLE` or `SUPPORT_ROLE` can call this with their access token.
         */
        get: operations["adminListEvents"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/admin/sessions": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * End everyone's sessions
         * @description Staff with `ADMIN_ROLE` can call this with their access token and an **approval** of exactly this request.
         */
        delete: operations["adminEndAllSessions"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/admin/accounts/{id}/disable": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Disable an account, and end its sessions
         * @description Staff with `ADMIN_ROLE` or `SUPPORT_ROLE` can call this with a **recent** access token.
         */
        post: operations["adminDisable"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/admin/accounts/{id}/enable": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Let a disabled account log in again
         * @description Staff with `ADMIN_ROLE` or `SUPPORT_ROLE` can call this with a **recent** access token.
         */
        post: operations["adminEnable"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/admin/accounts/{id}/sessions": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the sessions of an account
         * @description Staff with `ADMIN_ROLE` or `SUPPORT_ROLE` can call this with their access token.
         */
        get: operations["adminListSessions"];
        put?: never;
        post?: never;
        /**
         * End all sessions of an account
         * @description Staff with `ADMIN_ROLE` or `SUPPORT_ROLE` can call this with a **recent** access token.
         */
        delete: operations["adminEndSessions"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/admin/accounts/{id}/lock": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * Clear the counts of wrong passwords and codes
         * @description Staff with `ADMIN_ROLE` or `SUPPORT_ROLE` can call this with a **recent** access token.
         */
        delete: operations["adminClearLock"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/admin/accounts/{id}/factors": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * Turn 2FA off for an account, and end its sessions
         * @description Staff with `ADMIN_ROLE` or `SUPPORT_ROLE` can call this with their access token and an **approval** of exactly this request.
         */
        delete: operations["adminResetTwoFactor"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/admin/accounts/{id}/roles": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        /**
         * Replace the roles of an account
         * @description Access tokens show the change from their next refresh on.
         *
         *     Staff with `ADMIN_ROLE` can call this with their access token and an **approval** of exactly this request.
         */
        put: operations["adminSetRoles"];
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/admin/accounts/{id}/password-reset": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Issue a password-reset token
         * @description Staff with `ADMIN_ROLE` can call this with their access token and an **approval** of exactly this request.
         */
        post: operations["adminIssueResetToken"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/admin/accounts/{id}/factors/{factor_id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * Remove one factor of an account
         * @description Ends the sessions and forgets the devices that used this factor. Removing the last factor turns 2FA off.
         *
         *     Staff with `ADMIN_ROLE` or `SUPPORT_ROLE` can call this with their access token and an **approval** of exactly this request.
         */
        delete: operations["adminRemoveFactor"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/admin/metrics": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read this instance's Prometheus metrics
         * @description Staff with `ADMIN_ROLE` can call this with their access token.
         */
        get: operations["adminGetMetrics"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
}
export type webhooks = Record<string, never>;
export interface components {
    schemas: {
        /**
         * Tokens
         * @description The user is signed in.
         */
        Tokens: {
            /** @constant */
            status: "authenticated";
            /**
             * @description Valid for the signed-in routes and for your other services.
             * @example eyJhbGciOi…
             */
            access_token: string;
            /** @constant */
            token_type: "Bearer";
            /**
             * @description Seconds until the token expires.
             * @example 600
             */
            expires_in: number;
            /** @description Send it to `POST /refresh` for new tokens. Absent after `use_cookie`, which puts it in a cookie. */
            refresh_token?: string;
            /** @description Present after `remember_device`, unless it is in a cookie. Send it to `POST /login` to skip the challenge. */
            device_token?: string;
        };
        /**
         * Enrollment
         * @description The account must have a factor, for example under `REQUIRE_2FA`, and has to add one first.
         */
        Enrollment: {
            /** @constant */
            status: "enrollment_required";
            /**
             * @description Valid only for the routes that add and confirm the factor that turns 2FA on.
             * @example eyJhbGciOi…
             */
            enrollment_token: string;
            /** @constant */
            token_type: "Bearer";
            /**
             * @description Seconds until the token expires.
             * @example 600
             */
            expires_in: number;
            /**
             * @description Present if the factor must be a passkey.
             * @constant
             */
            required_acr?: "phr";
        };
        /**
         * Problem
         * @description RFC 9457 problem details.
         */
        Problem: {
            /** @description Always `about:blank`. Use `code` to tell errors apart. */
            type: string;
            /** @description The name of the HTTP status. */
            title: string;
            /** @description The HTTP status. */
            status: number;
            /**
             * @description The stable name of the error. More codes may be added.
             * @enum {string}
             */
            code: "invalid_request" | "invalid_credentials" | "invalid_token" | "insufficient_user_authentication" | "insufficient_scope" | "invalid_app_token" | "origin_not_allowed" | "signup_closed" | "signup_refused" | "email_required" | "factor_required" | "login_required" | "approval_required" | "not_found" | "request_timeout" | "username_taken" | "email_taken" | "identity_taken" | "limit_reached" | "body_too_large" | "unsupported_media_type" | "invalid_code" | "code_already_used" | "wrong_password" | "weak_password" | "action_mismatch" | "passkey_required" | "passkey_invalid" | "passkey_unknown" | "passkey_wrong_user" | "passkey_not_verified" | "passkey_second_factor_only" | "passkey_already_registered" | "passkey_wrong_challenge" | "passkey_wrong_origin" | "passkey_counter_regressed" | "provider_refused" | "too_many_attempts" | "rate_limited" | "headers_too_large" | "internal_error" | "unavailable";
            /** @description What to do, in English. The wording may change. */
            detail: string;
            /** @description The field that is not valid. */
            field?: string;
            /** @description This refusal has ended the session. */
            session_ended?: boolean;
            /** @description The seconds to wait, as in the `Retry-After` header. */
            retry_after?: number;
            /** @description How recent the login or step-up must be, in seconds (RFC 9470). */
            max_age?: number;
            /** @description RFC 9470: the assurance level that is required. */
            acr_values?: string;
            /** @description With `approval_required`: what to approve. */
            action?: string;
            /** @description With `approval_required`: the details to approve. */
            details?: {
                [key: string]: unknown;
            };
        };
        /**
         * Challenge
         * @description A second factor is needed.
         */
        Challenge: {
            /** @constant */
            status: "challenge_required";
            /**
             * @description Valid only for the challenge routes.
             * @example eyJhbGciOi…
             */
            challenge_token: string;
            /** @constant */
            token_type: "Bearer";
            /**
             * @description Seconds until the token expires.
             * @example 600
             */
            expires_in: number;
            /**
             * @description How the user can answer: any of `totp`, `webauthn` and `recovery_code`. More may be added.
             * @example [
             *       "totp",
             *       "recovery_code"
             *     ]
             */
            methods: string[];
            /** @description With `webauthn`: for `PublicKeyCredential.parseRequestOptionsFromJSON`. */
            options?: {
                [key: string]: unknown;
            };
            /** @description If `methods` is empty: what to do. */
            detail?: string;
            /** @description The action that passing the challenge approves, if any. */
            action?: string;
            /** @description With `action`: its details, as Stepgate read them. */
            details?: {
                [key: string]: unknown;
            };
        };
        /**
         * SteppedUp
         * @description The result of a step-up without an `action`.
         */
        SteppedUp: {
            /** @constant */
            status: "stepped_up";
            /**
             * @description Counts as recent for `STEP_UP_MAX_AGE`. The next refresh returns an ordinary access token.
             * @example eyJhbGciOi…
             */
            access_token: string;
            /** @constant */
            token_type: "Bearer";
            /**
             * @description Seconds until the token expires.
             * @example 600
             */
            expires_in: number;
        };
        /**
         * Approved
         * @description The result of a step-up with an `action`.
         */
        Approved: {
            /** @constant */
            status: "approved";
            /**
             * @description Send it to your own API in the `Action-Token` header. It works once.
             * @example eyJhbGciOi…
             */
            action_token: string;
            /**
             * @description Seconds until the token expires.
             * @example 600
             */
            expires_in: number;
        };
        /**
         * ResetAllowed
         * @description The user has proved control of the email address, and the second factor if the account has one.
         */
        ResetAllowed: {
            /** @constant */
            status: "reset_allowed";
            /**
             * @description Valid for one reset at `POST /password/reset`.
             * @example eyJhbGciOi…
             */
            reset_token: string;
            /** @constant */
            token_type: "Bearer";
            /**
             * @description Seconds until the token expires.
             * @example 600
             */
            expires_in: number;
            /** @description The username as it is stored. A search also matches similar spellings. */
            username: string;
            /** @description The verified email address, with its domain in IDNA form. Null if the account has none. */
            email: string | null;
        };
        /**
         * PasskeyCredential
         * @description All that `PublicKeyCredential.toJSON()` returns. Padding and plain base64 are accepted.
         */
        PasskeyCredential: {
            /** @description The credential's id, in base64url. */
            id?: string;
            /** @description The authenticator's response, with all its members. */
            response: {
                /** @description The client data that the browser made, in base64url. */
                clientDataJSON: string;
                /** @description For a new passkey: how a browser can reach it, such as `usb`. */
                transports?: string[] | null;
            } & {
                [key: string]: unknown;
            };
        } & {
            [key: string]: unknown;
        };
        /**
         * PasskeyOffer
         * @description The options name no account, and the server stores nothing.
         */
        PasskeyOffer: {
            /**
             * @description Valid for one login at `POST /login/webauthn`.
             * @example eyJhbGciOi…
             */
            login_token: string;
            /** @constant */
            token_type: "Bearer";
            /**
             * @description Seconds until the token expires.
             * @example 600
             */
            expires_in: number;
            /** @description For `PublicKeyCredential.parseRequestOptionsFromJSON`. */
            options: {
                [key: string]: unknown;
            };
        };
        /**
         * TotpSetup
         * @description A new authenticator. It expires unless it is confirmed within 10 minutes.
         */
        TotpSetup: {
            /**
             * Format: uuid
             * @description The UUID of the factor.
             */
            id: string;
            /** @description The secret in Base32, for a user who cannot scan the QR code. */
            secret: string;
            /** @description The URI that the QR code encodes. */
            otpauth_uri: string;
            /** @description The QR code as a PNG, in a data URL for `<img src>`. */
            qr_code: string;
        };
        /**
         * PasskeySetup
         * @description A new passkey. It expires unless it is confirmed within 10 minutes.
         */
        PasskeySetup: {
            /**
             * Format: uuid
             * @description The UUID of the factor.
             */
            id: string;
            /** @description For `PublicKeyCredential.parseCreationOptionsFromJSON`. */
            options: {
                [key: string]: unknown;
            };
        };
        /**
         * FirstFactorConfirmed
         * @description 2FA is now on, and this is the only session.
         */
        FirstFactorConfirmed: {
            /** @constant */
            status: "authenticated";
            /**
             * @description Valid for the signed-in routes and for your other services.
             * @example eyJhbGciOi…
             */
            access_token: string;
            /** @constant */
            token_type: "Bearer";
            /**
             * @description Seconds until the token expires.
             * @example 600
             */
            expires_in: number;
            /** @description Send it to `POST /refresh` for new tokens. Absent after `use_cookie`, which puts it in a cookie. */
            refresh_token?: string;
            /** @description Present after `remember_device`, unless it is in a cookie. Send it to `POST /login` to skip the challenge. */
            device_token?: string;
            /** @description Each code works once. The codes are shown only in this response. */
            recovery_codes: string[];
        };
        /**
         * FactorConfirmed
         * @description The factor was added to an account that already had one.
         */
        FactorConfirmed: {
            /** @constant */
            status: "confirmed";
        };
        /**
         * Factor
         * @description A confirmed factor.
         */
        Factor: {
            /**
             * Format: uuid
             * @description The UUID of the factor.
             */
            id: string;
            /**
             * @description `totp` for an authenticator app, or `webauthn` for a passkey.
             * @example totp
             */
            type: string;
            /** @description The name that tells this factor from the others. */
            name: string;
            /**
             * Format: date-time
             * @description When the factor was added.
             */
            created_at: string;
            /**
             * Format: date-time
             * @description When the factor was last used. Null if no use is recorded.
             */
            last_used_at: string | null;
            /** @description Only with `PASSKEY_LOGIN`. True if this is a passkey that can log in without a password. */
            can_log_in_alone?: boolean;
            /** @description Only with `PASSKEY_LOGIN`. True if a password reset made this passkey a second factor only. */
            restricted_by_reset?: boolean;
        };
        /**
         * PasskeySignals
         * @description Values for WebAuthn's Signal API. Absent while passkeys are off.
         */
        PasskeySignals: {
            /** @description The relying party ID, which is the domain that the passkeys belong to. */
            rp_id: string;
            /** @description The `userId` of the signals, in base64url. */
            user_handle: string;
            /** @description The account's current username. */
            username: string;
            /** @description All the account's passkeys. Absent while a passkey is being added. */
            credential_ids?: string[];
        };
        /**
         * Me
         * @description The signed-in user's account.
         */
        Me: {
            /**
             * Format: uuid
             * @description The UUID of the account.
             */
            id: string;
            /**
             * @description The name that the user logs in with.
             * @example alice@example.com
             */
            username: string;
            /** @description The account's roles. A role that requires a factor is left out until the account has that factor. */
            roles: string[];
            /** @description The verified email address, with its domain in IDNA form. Null if the account has none. */
            email: string | null;
            /** @description Whether the account has a password. */
            has_password: boolean;
            /** @description Written by the operator, and put in every access token. At most 1 KiB. */
            claims: {
                [key: string]: unknown;
            };
            /** @description Written by the user, for example a display name. It is never in a token. At most 4 KiB. */
            profile: {
                [key: string]: unknown;
            };
            /**
             * @description What the account must use: `aal2` is any second factor, and `phr` is a passkey. It is the strongest of what the settings, the roles and the account itself require.
             * @enum {string|null}
             */
            required_acr: "aal2" | "phr" | null;
            /** @description Whether the account has a confirmed factor. */
            two_factor_enabled: boolean;
            /** @description The number of unused recovery codes. */
            recovery_codes_left: number;
        };
        /**
         * Verification
         * @description The response is the same whether or not the email address has an account.
         */
        Verification: {
            /** @constant */
            status: "verification_required";
            /**
             * @description Valid only for `POST /email/verify`.
             * @example eyJhbGciOi…
             */
            verification_token: string;
            /** @constant */
            token_type: "Bearer";
            /**
             * @description Seconds until the token expires.
             * @example 600
             */
            expires_in: number;
        };
        /**
         * Session
         * @description One login, with all the tokens that follow from it.
         */
        Session: {
            /**
             * Format: uuid
             * @description The UUID of the session or device.
             */
            id: string;
            /**
             * @description The IP address from which it was last used.
             * @example 203.0.113.7
             */
            address: string;
            /** @description The `User-Agent` header at its last use, if there was one. */
            user_agent: string | null;
            /**
             * Format: date-time
             * @description When it was created.
             */
            created_at: string;
            /**
             * Format: date-time
             * @description When it was last used.
             */
            last_used_at: string;
            /**
             * Format: date-time
             * @description When it expires, unless a refresh extends the session.
             */
            expires_at: string;
            /** @description True for the session that made this request. */
            current: boolean;
        };
        /**
         * Device
         * @description A remembered device, which skips the challenge at login.
         */
        Device: {
            /**
             * Format: uuid
             * @description The UUID of the session or device.
             */
            id: string;
            /**
             * @description The IP address from which it was last used.
             * @example 203.0.113.7
             */
            address: string;
            /** @description The `User-Agent` header at its last use, if there was one. */
            user_agent: string | null;
            /**
             * Format: date-time
             * @description When it was created.
             */
            created_at: string;
            /**
             * Format: date-time
             * @description When it was last used.
             */
            last_used_at: string;
            /**
             * Format: date-time
             * @description When it expires, unless a refresh extends the session.
             */
            expires_at: string;
        };
        /**
         * Event
         * @description An entry in the audit log.
         */
        Event: {
            /**
             * @description The id of the event.
             * @example 4711
             */
            id: string;
            /** @description The account that the event is about. Null if there is none, as for a login with an unknown username. */
            account_id: string | null;
            /**
             * @description One of `account_created`, `account_deleted`, `account_disabled`, `account_enabled`, `account_imported`, `claims_changed`, `email_changed`, `factor_added`, `factor_removed`, `factor_renamed`, `identity_linked`, `identity_unlinked`, `password_changed`, `password_reset`, `recovery_codes_replaced`, `required_acr_changed`, `roles_changed`, `two_factor_reset`, `username_changed`, `action_approved`, `action_redeemed`, `all_sessions_ended`, `challenge_failed`, `device_forgotten`, `device_remembered`, `lock_cleared`, `login_failed`, `login_succeeded`, `password_check_failed`, `password_reset_issued`, `profile_changed`, `refresh_token_repeated`, `session_ended`, `stepped_up`. More may be added.
             * @example login_succeeded
             */
            type: string;
            /**
             * @description Who acted: `user` or `admin`.
             * @example user
             */
            actor: string;
            /** @description The IP address of the request, or `command line`. It may be null, for example where `GET /events` hides an address that is not the user's. */
            address: string | null;
            /** @description The `User-Agent` header of the request. Null if there was none, and whenever `address` is hidden. */
            user_agent: string | null;
            /** @description The details of the event, which depend on `type`. */
            data: {
                [key: string]: unknown;
            };
            /**
             * Format: date-time
             * @description When the event happened.
             */
            created_at: string;
        };
        /**
         * EmailVerified
         * @description The account now has this email address.
         */
        EmailVerified: {
            /** @constant */
            status: "verified";
            /** @description The verified email address. */
            email: string;
            /** @description If the username was the old email address, it is now the new one. */
            username: string;
        };
        /**
         * ProviderLoginOffer
         * @description Keep the token until the provider has answered.
         */
        ProviderLoginOffer: {
            /**
             * @description Valid for one login at `POST /login/provider`.
             * @example eyJhbGciOi…
             */
            login_token: string;
            /** @constant */
            token_type: "Bearer";
            /**
             * @description Seconds until the token expires.
             * @example 600
             */
            expires_in: number;
            /** @description For a native SDK, which puts it in the ID token. */
            nonce: string;
            /** @description With `redirect_uri`: the page to send the user to. */
            authorization_url?: string;
        };
        /**
         * IdentityLinkOffer
         * @description Keep the token until the provider has answered.
         */
        IdentityLinkOffer: {
            /**
             * @description Valid for one link at `POST /identities`.
             * @example eyJhbGciOi…
             */
            link_token: string;
            /** @constant */
            token_type: "Bearer";
            /**
             * @description Seconds until the token expires.
             * @example 600
             */
            expires_in: number;
            /** @description For a native SDK, which puts it in the ID token. */
            nonce: string;
            /** @description With `redirect_uri`: the page to send the user to. */
            authorization_url?: string;
        };
        /**
         * Identity
         * @description A user at an identity provider, linked to an account.
         */
        Identity: {
            /**
             * Format: uuid
             * @description The UUID of the identity.
             */
            id: string;
            /**
             * @description The name of the provider.
             * @example google
             */
            provider: string;
            /**
             * @description The provider's issuer URL.
             * @example https://accounts.google.com
             */
            issuer: string;
            /** @description The provider's id for the user. */
            sub: string;
            /** @description True if the account signed up with this identity. */
            created_account: boolean;
            /**
             * Format: date-time
             * @description When the identity was linked.
             */
            created_at: string;
            /**
             * Format: date-time
             * @description When the identity last logged in. Null if no login is recorded.
             */
            last_used_at: string | null;
        };
        /**
         * Redeemed
         * @description The user approved exactly this action. Your API may perform it.
         */
        Redeemed: {
            /**
             * Format: uuid
             * @description The UUID of the account that approved.
             */
            sub: string;
            /** @description A name for what is approved, of 1 to 128 characters, without control characters. */
            action: string;
            /** @description The details of the action, in up to 4096 bytes. They are compared as JSON. The default is `{}`. */
            details: {
                [key: string]: unknown;
            };
            /** @description The methods with which the user approved, as in an access token. */
            amr: string[];
            /**
             * @description `aal2` if the user proved a second factor, and otherwise `aal1`.
             * @enum {string}
             */
            acr: "aal1" | "aal2";
        };
        /**
         * Revocation
         * @description An ended session, or an account whose older tokens are out of date.
         */
        Revocation: {
            /** @description Refuse tokens with this `sid`. */
            sid?: string;
            /** @description Refuse tokens with this `sub` whose `account_rev` is lower or absent. */
            sub?: string;
            /** @description With `sub`: the lowest `account_rev` that is still valid. */
            account_rev?: number;
            /** @description Forget the entry at this time, in seconds since 1970. */
            exp: number;
        };
        /**
         * CurrentSession
         * @description The session is live.
         */
        CurrentSession: {
            /**
             * @description The access token that a refresh would return.
             * @example eyJhbGciOi…
             */
            access_token: string;
            /**
             * @description Seconds until the token expires.
             * @example 600
             */
            expires_in: number;
            user: components["schemas"]["Me"];
        };
        /**
         * Metadata
         * @description RFC 8414 and OpenID Connect Discovery metadata. There are no OAuth endpoints.
         */
        Metadata: {
            /** @description `PUBLIC_URL`, which is the `iss` claim of tokens. */
            issuer: string;
            /** @description The URL of the public keys. */
            jwks_uri: string;
            /** @description The specifications require this member. Its URL answers 404. */
            authorization_endpoint: string;
            /** @description The specifications require this member. Its URL answers 404. */
            token_endpoint: string;
            /** @description Only `public`: every service sees the same `sub`. */
            subject_types_supported: string[];
            /** @description The signing algorithms of access tokens. Verifiers look for them under this name. */
            id_token_signing_alg_values_supported: string[];
            /** @description Only `none`, because there is no OAuth flow. */
            response_types_supported: string[];
            /** @description Only the URL of `POST /login`, because there is no OAuth grant. */
            grant_types_supported: string[];
        };
        /**
         * Account
         * @description An account, as the admin API shows it.
         */
        Account: {
            /**
             * Format: uuid
             * @description The UUID of the account.
             */
            id: string;
            /**
             * @description The name that the user logs in with.
             * @example alice@example.com
             */
            username: string;
            /** @description The roles as they are stored, including any role that does not count yet. */
            roles: string[];
            /** @description The verified email address, with its domain in IDNA form. Null if the account has none. */
            email: string | null;
            /** @description Whether the account has a password. */
            has_password: boolean;
            /** @description Written by the operator, and put in every access token. At most 1 KiB. */
            claims: {
                [key: string]: unknown;
            };
            /** @description Written by the user, for example a display name. It is never in a token. At most 4 KiB. */
            profile: {
                [key: string]: unknown;
            };
            /**
             * @description What the account must use: `aal2` is any second factor, and `phr` is a passkey. It is the strongest of what the settings, the roles and the account itself require.
             * @enum {string|null}
             */
            required_acr: "aal2" | "phr" | null;
            /** @description Whether the account has a confirmed factor. */
            two_factor_enabled: boolean;
            /** @description The number of unused recovery codes. */
            recovery_codes_left: number;
            /**
             * @description What this account must use, whatever its roles: `aal2` is any second factor, `phr` is a passkey, and null is nothing.
             * @enum {string|null}
             */
            own_required_acr: "aal2" | "phr" | null;
            /** @description Whether the account is disabled, and so cannot log in. */
            disabled: boolean;
            /**
             * Format: date-time
             * @description When the account was created.
             */
            created_at: string;
        };
        /**
         * AccountDetails
         * @description The account, its factors, and the counters that currently block attempts.
         */
        AccountDetails: {
            /**
             * Format: uuid
             * @description The UUID of the account.
             */
            id: string;
            /**
             * @description The name that the user logs in with.
             * @example alice@example.com
             */
            username: string;
            /** @description The roles as they are stored, including any role that does not count yet. */
            roles: string[];
            /** @description The verified email address, with its domain in IDNA form. Null if the account has none. */
            email: string | null;
            /** @description Whether the account has a password. */
            has_password: boolean;
            /** @description Written by the operator, and put in every access token. At most 1 KiB. */
            claims: {
                [key: string]: unknown;
            };
            /** @description Written by the user, for example a display name. It is never in a token. At most 4 KiB. */
            profile: {
                [key: string]: unknown;
            };
            /**
             * @description What the account must use: `aal2` is any second factor, and `phr` is a passkey. It is the strongest of what the settings, the roles and the account itself require.
             * @enum {string|null}
             */
            required_acr: "aal2" | "phr" | null;
            /** @description Whether the account has a confirmed factor. */
            two_factor_enabled: boolean;
            /** @description The number of unused recovery codes. */
            recovery_codes_left: number;
            /**
             * @description What this account must use, whatever its roles: `aal2` is any second factor, `phr` is a passkey, and null is nothing.
             * @enum {string|null}
             */
            own_required_acr: "aal2" | "phr" | null;
            /** @description Whether the account is disabled, and so cannot log in. */
            disabled: boolean;
            /**
             * Format: date-time
             * @description When the account was created.
             */
            created_at: string;
            /** @description The confirmed factors. */
            factors: components["schemas"]["Factor"][];
            /** @description The linked identities. Present while `PROVIDERS` is set. */
            identities?: components["schemas"]["Identity"][];
            /** @description The counters that currently block attempts. */
            waits: {
                /**
                 * @description What is counted, and perhaps on which network or device.
                 * @example totp
                 */
                kind: string;
                /** @description The number of attempts that are counted. */
                failures: number;
                /** @description If true, attempts are refused unchecked until the counter expires or is cleared. */
                locked: boolean;
                /**
                 * Format: date-time
                 * @description When attempts are accepted again. Null if the lock lasts until it is cleared.
                 */
                until: string | null;
            }[];
        };
        /**
         * AdminEvent
         * @description An entry in the audit log, as the admin API shows it.
         */
        AdminEvent: {
            /**
             * @description The id of the event.
             * @example 4711
             */
            id: string;
            /** @description The account that the event is about. Null if there is none, as for a login with an unknown username. */
            account_id: string | null;
            /**
             * @description One of `account_created`, `account_deleted`, `account_disabled`, `account_enabled`, `account_imported`, `claims_changed`, `email_changed`, `factor_added`, `factor_removed`, `factor_renamed`, `identity_linked`, `identity_unlinked`, `password_changed`, `password_reset`, `recovery_codes_replaced`, `required_acr_changed`, `roles_changed`, `two_factor_reset`, `username_changed`, `action_approved`, `action_redeemed`, `all_sessions_ended`, `challenge_failed`, `device_forgotten`, `device_remembered`, `lock_cleared`, `login_failed`, `login_succeeded`, `password_check_failed`, `password_reset_issued`, `profile_changed`, `refresh_token_repeated`, `session_ended`, `stepped_up`. More may be added.
             * @example login_succeeded
             */
            type: string;
            /**
             * @description Who acted: `user` or `admin`.
             * @example user
             */
            actor: string;
            /** @description The IP address of the request, or `command line`. It may be null, for example where `GET /events` hides an address that is not the user's. */
            address: string | null;
            /** @description The `User-Agent` header of the request. Null if there was none, and whenever `address` is hidden. */
            user_agent: string | null;
            /** @description The details of the event, which depend on `type`. */
            data: {
                [key: string]: unknown;
            };
            /**
             * Format: date-time
             * @description When the event happened.
             */
            created_at: string;
            /** @description The account id of the staff member who acted. */
            actor_id: string | null;
            /** @description The `reason` that was sent with the admin request. */
            reason: string | null;
        };
        /**
         * AccountSession
         * @description A session, as the admin API shows it.
         */
        AccountSession: {
            /**
             * Format: uuid
             * @description The UUID of the session or device.
             */
            id: string;
            /**
             * @description The IP address from which it was last used.
             * @example 203.0.113.7
             */
            address: string;
            /** @description The `User-Agent` header at its last use, if there was one. */
            user_agent: string | null;
            /**
             * Format: date-time
             * @description When it was created.
             */
            created_at: string;
            /**
             * Format: date-time
             * @description When it was last used.
             */
            last_used_at: string;
            /**
             * Format: date-time
             * @description When it expires, unless a refresh extends the session.
             */
            expires_at: string;
            /** @description How the login was proved, as in a token. */
            amr: string[];
        };
        /**
         * ResetToken
         * @description Send the token only to the username or email address in this response, never to one that someone typed.
         */
        ResetToken: {
            /**
             * @description Valid for one reset at `POST /password/reset`.
             * @example eyJhbGciOi…
             */
            reset_token: string;
            /** @constant */
            token_type: "Bearer";
            /**
             * @description Seconds until the token expires.
             * @example 600
             */
            expires_in: number;
            /** @description The username as it is stored. A search also matches similar spellings. */
            username: string;
            /** @description The verified email address, with its domain in IDNA form. Null if the account has none. */
            email: string | null;
        };
    };
    responses: never;
    parameters: never;
    requestBodies: never;
    headers: never;
    pathItems: never;
}
export type $defs = Record<string, never>;
export interface operations {
    signUp: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "username": "alice@example.com",
                 *       "password": "plum-kettle-orbit-42"
                 *     }
                 */
                "application/json": {
                    /** @description 1 to 128 characters; an email address is fine. Case and outer spaces are ignored. */
                    username: string;
                    /**
                     * Format: password
                     * @description 8 to 256 characters, and not a common password.
                     */
                    password: string;
                    /** @description Put the refresh token in an HttpOnly cookie, never in a body. */
                    use_cookie?: boolean;
                    /** @description Written by the user, for example a display name. It is never in a token. At most 4 KiB. */
                    profile?: {
                        [key: string]: unknown;
                    };
                    /** @description Passed on to the signup hook and not stored, for example an invitation code or a CAPTCHA answer. */
                    context?: {
                        [key: string]: unknown;
                    };
                };
            };
        };
        responses: {
            /** @description The account was created, with 2FA off. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Tokens"] | components["schemas"]["Enrollment"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `signup_closed`, `signup_refused`, `email_required`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `username_taken` */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `weak_password` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    logIn: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "username": "alice@example.com",
                 *       "password": "plum-kettle-orbit-42"
                 *     }
                 */
                "application/json": {
                    /** @description The username. With `LOGIN_BY_EMAIL`, it may also be the verified email address. Case and outer spaces are ignored. */
                    username: string;
                    /**
                     * Format: password
                     * @description The account's current password.
                     */
                    password: string;
                    /** @description Put the refresh token in an HttpOnly cookie, never in a body. */
                    use_cookie?: boolean;
                    /** @description Skips the challenge. Up to 10 device tokens may be joined by dots. An invalid token is ignored. */
                    device_token?: string;
                };
            };
        };
        responses: {
            /** @description The `status` field says which one it is. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Tokens"] | components["schemas"]["Challenge"] | components["schemas"]["Enrollment"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_credentials` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts`, `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    answerWithCode: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: {
            content: {
                /**
                 * @example {
                 *       "code": "123456"
                 *     }
                 */
                "application/json": {
                    /** @description The 6 digits from the authenticator, as a string. Spaces and hyphens are ignored. */
                    code?: string;
                    /** @description One of the account's unused recovery codes, in place of `code`. */
                    recovery_code?: string;
                    /** @description At login: let this device skip the challenge for 30 days. */
                    remember_device?: boolean;
                };
            };
        };
        responses: {
            /** @description Tokens after a login, the result of a step-up, or a token to reset a forgotten password. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Tokens"] | components["schemas"]["SteppedUp"] | components["schemas"]["Approved"] | components["schemas"]["ResetAllowed"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_code`, `code_already_used`, `passkey_required` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts`, `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    answerWithPasskey: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "credential": {
                 *         "id": "…",
                 *         "response": {
                 *           "clientDataJSON": "…"
                 *         }
                 *       }
                 *     }
                 */
                "application/json": {
                    credential: components["schemas"]["PasskeyCredential"];
                    /** @description At login: let this device skip the challenge for 30 days. */
                    remember_device?: boolean;
                };
            };
        };
        responses: {
            /** @description Tokens after a login, the result of a step-up, or a token to reset a forgotten password. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Tokens"] | components["schemas"]["SteppedUp"] | components["schemas"]["Approved"] | components["schemas"]["ResetAllowed"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `passkey_invalid`, `passkey_wrong_challenge`, `passkey_wrong_origin`, `passkey_unknown`, `passkey_wrong_user`, `passkey_counter_regressed` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts`, `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    offerPasskeyLogin: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The options name no account, and the server stores nothing. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["PasskeyOffer"];
                };
            };
            /** @description `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    logInWithPasskey: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "credential": {
                 *         "id": "…",
                 *         "response": {
                 *           "clientDataJSON": "…"
                 *         }
                 *       }
                 *     }
                 */
                "application/json": {
                    credential: components["schemas"]["PasskeyCredential"];
                    /** @description Put the refresh token in an HttpOnly cookie, never in a body. */
                    use_cookie?: boolean;
                };
            };
        };
        responses: {
            /** @description The user is signed in. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Tokens"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_credentials`, `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `passkey_invalid`, `passkey_wrong_challenge`, `passkey_wrong_origin`, `passkey_unknown`, `passkey_wrong_user`, `passkey_not_verified`, `passkey_second_factor_only`, `passkey_counter_regressed` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    refresh: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: {
            content: {
                /**
                 * @example {
                 *       "refresh_token": "the newest one"
                 *     }
                 */
                "application/json": {
                    /** @description The newest refresh token. Leave it out after `use_cookie`, because the cookie has it. */
                    refresh_token?: string;
                    /** @description 16 to 64 random URL-safe characters, stored before the call. A retry with the same `attempt_id` gets the same new refresh token, however late, as long as that token is unused. */
                    attempt_id?: string;
                };
            };
        };
        responses: {
            /** @description The user is signed in. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Tokens"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    logOut: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: {
            content: {
                /** @example {} */
                "application/json": {
                    /** @description The newest refresh token. Leave it out after `use_cookie`, because the cookie has it. */
                    refresh_token?: string;
                };
            };
        };
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    addTotp: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: {
            content: {
                /**
                 * @example {
                 *       "name": "My phone"
                 *     }
                 */
                "application/json": {
                    /** @description A name that distinguishes this factor from the others, without control characters. */
                    name?: string;
                };
            };
        };
        responses: {
            /** @description A new authenticator. It expires unless it is confirmed within 10 minutes. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["TotpSetup"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `limit_reached` */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `passkey_required` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    getQrCode: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description The UUID of the factor. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Scan it with an authenticator app. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "image/png": string;
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    addPasskey: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: {
            content: {
                /**
                 * @example {
                 *       "name": "My laptop"
                 *     }
                 */
                "application/json": {
                    /** @description A name that distinguishes this factor from the others, without control characters. */
                    name?: string;
                };
            };
        };
        responses: {
            /** @description A new passkey. It expires unless it is confirmed within 10 minutes. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["PasskeySetup"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `limit_reached` */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    confirmFactor: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description The UUID of the factor. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: {
            content: {
                /**
                 * @example {
                 *       "code": "123456"
                 *     }
                 */
                "application/json": {
                    /** @description The 6 digits from the authenticator, as a string. Spaces and hyphens are ignored. */
                    code?: string;
                    credential?: components["schemas"]["PasskeyCredential"];
                };
            };
        };
        responses: {
            /** @description The factor is confirmed. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["FirstFactorConfirmed"] | components["schemas"]["FactorConfirmed"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `limit_reached` */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_code`, `passkey_required`, `passkey_invalid`, `passkey_wrong_challenge`, `passkey_wrong_origin`, `passkey_already_registered` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts`, `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    listFactors: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The account's factors. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @description The confirmed factors. An account has at most 10. */
                        factors: components["schemas"]["Factor"][];
                        passkey_signals?: components["schemas"]["PasskeySignals"];
                    };
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    removeFactor: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description The UUID of the factor. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `factor_required`, `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    renameFactor: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description The UUID of the factor. */
                id: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "name": "My old phone"
                 *     }
                 */
                "application/json": {
                    /** @description A name that distinguishes this factor from the others, without control characters. */
                    name: string;
                };
            };
        };
        responses: {
            /** @description A confirmed factor. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Factor"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    replaceRecoveryCodes: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The new codes. The old codes no longer work. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @description Each code works once. The codes are shown only in this response. */
                        recovery_codes: string[];
                    };
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `factor_required`, `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    getMe: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The signed-in user's account. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Me"];
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    deleteMe: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    renameMe: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: {
            content: {
                "application/json": {
                    /** @description 1 to 128 characters; an email address is fine. Case and outer spaces are ignored. */
                    username?: string;
                    /** @description Merged into the profile (RFC 7396): a member that is null is removed. The result may be at most 4 KiB. */
                    profile?: {
                        [key: string]: unknown;
                    };
                };
            };
        };
        responses: {
            /** @description The signed-in user's account. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Me"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `email_required`, `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `username_taken` */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts`, `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    changeEmail: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "email": "alice@example.com"
                 *     }
                 */
                "application/json": {
                    /** @description One email address. Case and outer spaces are ignored. */
                    email: string;
                };
            };
        };
        responses: {
            /** @description The response is the same whether or not the email address has an account. */
            202: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Verification"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts`, `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    removeEmail: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `email_required`, `factor_required`, `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    changePassword: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "current_password": "plum-kettle-orbit-42",
                 *       "new_password": "fern-anvil-comet-17"
                 *     }
                 */
                "application/json": {
                    /**
                     * Format: password
                     * @description The account's current password.
                     */
                    current_password?: string;
                    /**
                     * Format: password
                     * @description 8 to 256 characters, and not a common password.
                     */
                    new_password: string;
                };
            };
        };
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `wrong_password`, `weak_password` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts`, `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    resetPassword: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "new_password": "fern-anvil-comet-17"
                 *     }
                 */
                "application/json": {
                    /**
                     * Format: password
                     * @description 8 to 256 characters, and not a common password.
                     */
                    new_password: string;
                };
            };
        };
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `weak_password` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    listSessions: {
        parameters: {
            query?: {
                /** @description The most rows that the page may have. The default is 50. */
                limit?: number;
                /** @description The `next_cursor` of the page before. */
                cursor?: string;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description One page of sessions. A session counts as used when it is refreshed. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @description The sessions, newest first. */
                        sessions: components["schemas"]["Session"][];
                        /** @description Send it as `cursor` to get the next page. It is null on the last page. */
                        next_cursor: string | null;
                    };
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    endOtherSessions: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    listDevices: {
        parameters: {
            query?: {
                /** @description The most rows that the page may have. The default is 50. */
                limit?: number;
                /** @description The `next_cursor` of the page before. */
                cursor?: string;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description One page of remembered devices. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @description The devices, newest first. */
                        devices: components["schemas"]["Device"][];
                        /** @description Send it as `cursor` to get the next page. It is null on the last page. */
                        next_cursor: string | null;
                    };
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    forgetDevices: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    endSession: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description The UUID of the session or device. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    forgetDevice: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description The UUID of the session or device. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    listEvents: {
        parameters: {
            query?: {
                /** @description The most rows that the page may have. The default is 50. */
                limit?: number;
                /** @description The `next_cursor` of the page before. */
                cursor?: string;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description One page of events. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @description The events, newest first. */
                        events: components["schemas"]["Event"][];
                        /** @description Send it as `cursor` to get the next page. It is null on the last page. */
                        next_cursor: string | null;
                    };
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    signUpByEmail: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "email": "alice@example.com",
                 *       "password": "plum-kettle-orbit-42"
                 *     }
                 */
                "application/json": {
                    /** @description One email address. Case and outer spaces are ignored. */
                    email: string;
                    /**
                     * Format: password
                     * @description 8 to 256 characters, and not a common password.
                     */
                    password: string;
                    /** @description Put the refresh token in an HttpOnly cookie, never in a body. */
                    use_cookie?: boolean;
                    /** @description Written by the user, for example a display name. It is never in a token. At most 4 KiB. */
                    profile?: {
                        [key: string]: unknown;
                    };
                    /** @description Passed on to the signup hook and not stored, for example an invitation code or a CAPTCHA answer. */
                    context?: {
                        [key: string]: unknown;
                    };
                };
            };
        };
        responses: {
            /** @description The response is the same whether or not the email address has an account. */
            202: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Verification"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `signup_closed`, `signup_refused`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `weak_password` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts`, `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    forgotPassword: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "email": "alice@example.com"
                 *     }
                 */
                "application/json": {
                    /** @description One email address. Case and outer spaces are ignored. */
                    email: string;
                };
            };
        };
        responses: {
            /** @description The response is the same whether or not the email address has an account. */
            202: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Verification"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts`, `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    logInByEmail: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "email": "alice@example.com"
                 *     }
                 */
                "application/json": {
                    /** @description One email address. Case and outer spaces are ignored. */
                    email: string;
                    /** @description Put the refresh token in an HttpOnly cookie, never in a body. */
                    use_cookie?: boolean;
                };
            };
        };
        responses: {
            /** @description The response is the same whether or not the email address has an account. */
            202: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Verification"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts`, `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    verifyEmail: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "code": "12345678"
                 *     }
                 */
                "application/json": {
                    /** @description The 8 digits from any unexpired mail for this email address and flow, as a string. */
                    code: string;
                    /** @description Only after `username_taken`: the username to use in place of the email address. Ignored under `REQUIRE_EMAIL`. */
                    username?: string;
                };
            };
        };
        responses: {
            /** @description The `status` field says which one it is. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["EmailVerified"] | components["schemas"]["ResetAllowed"] | components["schemas"]["Challenge"] | components["schemas"]["Tokens"] | components["schemas"]["Enrollment"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_credentials`, `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `signup_closed`, `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `email_taken`, `username_taken` */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_code` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts`, `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    listProviders: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The list is empty if `PROVIDERS` is unset. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @description The providers, in the order of `PROVIDERS`. */
                        providers: {
                            /**
                             * @description The value to send as `provider`.
                             * @example google
                             */
                            name: string;
                        }[];
                    };
                };
            };
            /** @description `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    offerProviderLogin: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "provider": "google",
                 *       "redirect_uri": "https://app.example.com/callback"
                 *     }
                 */
                "application/json": {
                    /** @description A name from `GET /providers`. */
                    provider: string;
                    /** @description One of `PROVIDER_REDIRECT_URIS`. Leave it out if a native SDK does the login. */
                    redirect_uri?: string;
                };
            };
        };
        responses: {
            /** @description Keep the token until the provider has answered. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ProviderLoginOffer"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `provider_refused` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    logInWithProvider: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: {
            content: {
                /**
                 * @example {
                 *       "callback_url": "https://app.example.com/callback?code=…&state=…"
                 *     }
                 */
                "application/json": {
                    /** @description The whole URL to which the provider sent the user back. */
                    callback_url?: string;
                    /** @description Instead of `callback_url`: the ID token from a native SDK. */
                    id_token?: string;
                    /** @description Put the refresh token in an HttpOnly cookie, never in a body. */
                    use_cookie?: boolean;
                    /** @description Written by the user, for example a display name. It is never in a token. At most 4 KiB. */
                    profile?: {
                        [key: string]: unknown;
                    };
                    /** @description Passed on to the signup hook and not stored, for example an invitation code or a CAPTCHA answer. */
                    context?: {
                        [key: string]: unknown;
                    };
                };
            };
        };
        responses: {
            /** @description The `status` field says which one it is. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Tokens"] | components["schemas"]["Challenge"] | components["schemas"]["Enrollment"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_credentials`, `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `signup_closed`, `signup_refused`, `email_required`, `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `email_taken`, `username_taken` */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `provider_refused` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    offerIdentityLink: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "provider": "google",
                 *       "redirect_uri": "https://app.example.com/callback"
                 *     }
                 */
                "application/json": {
                    /** @description A name from `GET /providers`. */
                    provider: string;
                    /** @description One of `PROVIDER_REDIRECT_URIS`. Leave it out if a native SDK does the login. */
                    redirect_uri?: string;
                };
            };
        };
        responses: {
            /** @description Keep the token until the provider has answered. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["IdentityLinkOffer"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `provider_refused` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    listIdentities: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The account's identities. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @description The linked identities, oldest first. */
                        identities: components["schemas"]["Identity"][];
                    };
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    linkIdentity: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: {
            content: {
                /**
                 * @example {
                 *       "callback_url": "https://app.example.com/callback?code=…&state=…"
                 *     }
                 */
                "application/json": {
                    /** @description The whole URL to which the provider sent the user back. */
                    callback_url?: string;
                    /** @description Instead of `callback_url`: the ID token from a native SDK. */
                    id_token?: string;
                };
            };
        };
        responses: {
            /** @description A user at an identity provider, linked to an account. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Identity"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `identity_taken`, `limit_reached` */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `provider_refused` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts`, `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    unlinkIdentity: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description The UUID of the identity. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `factor_required`, `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    stepUp: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: {
            content: {
                "application/json": {
                    /** @description A name for what is approved, of 1 to 128 characters, without control characters. */
                    action?: string;
                    /** @description The details of the action, in up to 4096 bytes. They are compared as JSON. The default is `{}`. */
                    details?: {
                        [key: string]: unknown;
                    };
                    /**
                     * Format: password
                     * @description The account's current password.
                     */
                    password?: string;
                    /**
                     * @description `aal2` demands a second factor, and `phr` demands a passkey.
                     * @enum {string}
                     */
                    acr?: "aal1" | "aal2" | "phr";
                };
            };
        };
        responses: {
            /** @description The `status` field says which one it is. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Challenge"] | components["schemas"]["SteppedUp"] | components["schemas"]["Approved"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `factor_required`, `login_required`, `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `wrong_password` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `too_many_attempts`, `rate_limited` */
            429: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    redeemAction: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "sub": "the id from GET /me",
                 *       "action": "transfer",
                 *       "details": {
                 *         "to": "bob",
                 *         "amount": 50
                 *       }
                 *     }
                 */
                "application/json": {
                    /** @description The `sub` claim of the caller's access token. */
                    sub: string;
                    /** @description A name for what is approved, of 1 to 128 characters, without control characters. */
                    action: string;
                    /** @description The details of the action, in up to 4096 bytes. They are compared as JSON. The default is `{}`. */
                    details?: {
                        [key: string]: unknown;
                    };
                    /**
                     * @description `aal2` demands a second factor, and `phr` demands a passkey.
                     * @enum {string}
                     */
                    acr?: "aal1" | "aal2" | "phr";
                };
            };
        };
        responses: {
            /** @description The user approved exactly this action. Your API may perform it. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Redeemed"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `action_mismatch` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    verify: {
        parameters: {
            query?: {
                /** @description `aal2` demands a second factor, and `phr` demands a passkey. */
                acr?: "aal1" | "aal2" | "phr";
                /** @description The most seconds that may have passed since the login or step-up. */
                max_age?: number;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Let the request through. There is no body. */
            200: {
                headers: {
                    /** @description The UUID of the account. */
                    "X-User-Id"?: string;
                    /** @description The account's roles, separated by commas. */
                    "X-User-Roles"?: string;
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_user_authentication`, `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `factor_required`, `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    listRevocations: {
        parameters: {
            query?: {
                /** @description The `cursor` of the previous response. */
                cursor?: string;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description At most 5000 entries. An entry may be returned twice. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @description The entries since `cursor`. */
                        revocations: components["schemas"]["Revocation"][];
                        /** @description Send it with the next request. */
                        cursor: string;
                        /** @description True if more entries are waiting. */
                        more: boolean;
                    };
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    readSession: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "refresh_token": "from the cookie"
                 *     }
                 */
                "application/json": {
                    /** @description From the visitor's cookie. */
                    refresh_token: string;
                };
            };
        };
        responses: {
            /** @description The session is live. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["CurrentSession"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_app_token`, `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    getMetadata: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description RFC 8414 and OpenID Connect Discovery metadata. There are no OAuth endpoints. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Metadata"];
                };
            };
        };
    };
    getOpenIdMetadata: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description RFC 8414 and OpenID Connect Discovery metadata. There are no OAuth endpoints. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Metadata"];
                };
            };
        };
    };
    getJwks: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description A JSON Web Key Set (RFC 7517). */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @description The public keys. */
                        keys: ({
                            /** @description The key type: `EC` or `RSA`. */
                            kty: string;
                            /** @description For an EC key: the curve. */
                            crv: string;
                            /** @description For an EC key: the x coordinate. */
                            x: string;
                            /** @description For an EC key: the y coordinate. */
                            y: string;
                            /** @description The key's id, which a token names in its header. */
                            kid: string;
                            /** @description Always `sig`, for signatures. */
                            use: string;
                            /** @description The algorithm: `ES256` or `RS256`. */
                            alg: string;
                        } | {
                            /** @description The key type: `EC` or `RSA`. */
                            kty: string;
                            /** @description For an RSA key: the modulus. */
                            n: string;
                            /** @description For an RSA key: the exponent. */
                            e: string;
                            /** @description The key's id, which a token names in its header. */
                            kid: string;
                            /** @description Always `sig`, for signatures. */
                            use: string;
                            /** @description The algorithm: `ES256` or `RS256`. */
                            alg: string;
                        })[];
                    };
                };
            };
        };
    };
    getHealth: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The check passed. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @constant */
                        status: "ok";
                    };
                };
            };
        };
    };
    getReadiness: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The check passed. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @constant */
                        status: "ok";
                    };
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminListAccounts: {
        parameters: {
            query?: {
                /** @description A whole username, looked up in an index, without control characters. */
                username?: string;
                /** @description A whole verified email address, without control characters. */
                email?: string;
                /** @description Any part of a username or an email address, without control characters. */
                search?: string;
                /** @description A role that the account has, of 1 to 64 ASCII letters, digits or any of `_.:-`. */
                role?: string;
                /** @description A name, a colon and a string value, such as `tenant_id:acme`, without control characters. */
                claim?: string;
                /** @description The most rows that the page may have. The default is 50. */
                limit?: number;
                /** @description The `next_cursor` of the page before. */
                cursor?: string;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description One page of accounts. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @description The accounts, newest first. */
                        accounts: components["schemas"]["Account"][];
                        /** @description Send it as `cursor` to get the next page. It is null on the last page. */
                        next_cursor: string | null;
                    };
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminCreateAccount: {
        parameters: {
            query?: {
                /** @description Why you do this, for the event log. At most 500 characters, without control characters. */
                reason?: string;
            };
            header?: {
                /** @description For staff: the `action_token` of a step-up for the `action` and `details` that the 403 `approval_required` named. */
                "Action-Token"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "username": "bob@example.com",
                 *       "password": "fern-anvil-comet-17",
                 *       "roles": [
                 *         "auditor"
                 *       ]
                 *     }
                 */
                "application/json": {
                    /** @description 1 to 128 characters; an email address is fine. Case and outer spaces are ignored. */
                    username: string;
                    /**
                     * Format: password
                     * @description 8 to 256 characters, and not a common password.
                     */
                    password?: string;
                    /** @description Up to 32 different roles. */
                    roles?: string[];
                    /** @description One email address. Case and outer spaces are ignored. */
                    email?: string;
                    /** @description Written by the user, for example a display name. It is never in a token. At most 4 KiB. */
                    profile?: {
                        [key: string]: unknown;
                    };
                    /** @description Written by the operator, and put in every access token. At most 1 KiB. */
                    claims?: {
                        [key: string]: unknown;
                    };
                    /**
                     * @description What this account must use, whatever its roles: `aal2` is any second factor, `phr` is a passkey, and null is nothing.
                     * @enum {string|null}
                     */
                    required_acr?: "aal2" | "phr" | null;
                    /** @description Mails the owner that the account exists, and how to set a password. Needs `email`. `Accept-Language` chooses the language. */
                    invite?: boolean;
                };
            };
        };
        responses: {
            /** @description The account, its factors, and the counters that currently block attempts. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["AccountDetails"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed`, `approval_required` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `username_taken`, `email_taken` */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `weak_password` */
            422: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminGetAccount: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description The UUID of the account. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The account, its factors, and the counters that currently block attempts. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["AccountDetails"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminDeleteAccount: {
        parameters: {
            query?: {
                /** @description Why you do this, for the event log. At most 500 characters, without control characters. */
                reason?: string;
            };
            header?: {
                /** @description For staff: the `action_token` of a step-up for the `action` and `details` that the 403 `approval_required` named. */
                "Action-Token"?: string;
            };
            path: {
                /** @description The UUID of the account. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed`, `approval_required` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminEditAccount: {
        parameters: {
            query?: {
                /** @description Why you do this, for the event log. At most 500 characters, without control characters. */
                reason?: string;
            };
            header?: {
                /** @description For staff: the `action_token` of a step-up for the `action` and `details` that the 403 `approval_required` named. */
                "Action-Token"?: string;
            };
            path: {
                /** @description The UUID of the account. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: {
            content: {
                /**
                 * @example {
                 *       "claims": {
                 *         "tenant_id": "acme"
                 *       }
                 *     }
                 */
                "application/json": {
                    /** @description 1 to 128 characters; an email address is fine. Case and outer spaces are ignored. */
                    username?: string;
                    /** @description The new email address, or null to remove it. */
                    email?: string | null;
                    /** @description Merged into the profile (RFC 7396): a member that is null is removed. The result may be at most 4 KiB. */
                    profile?: {
                        [key: string]: unknown;
                    };
                    /** @description Written by the operator, and put in every access token. At most 1 KiB. */
                    claims?: {
                        [key: string]: unknown;
                    };
                    /**
                     * @description What this account must use, whatever its roles: `aal2` is any second factor, `phr` is a passkey, and null is nothing.
                     * @enum {string|null}
                     */
                    required_acr?: "aal2" | "phr" | null;
                };
            };
        };
        responses: {
            /** @description The account, its factors, and the counters that currently block attempts. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["AccountDetails"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed`, `approval_required` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `username_taken`, `email_taken` */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminListEvents: {
        parameters: {
            query?: {
                /** @description The UUID of the account whose events to list. */
                account_id?: string;
                /** @description Only events that have this `type`, such as `login_failed`. */
                type?: "account_created" | "account_deleted" | "account_disabled" | "account_enabled" | "account_imported" | "claims_changed" | "email_changed" | "factor_added" | "factor_removed" | "factor_renamed" | "identity_linked" | "identity_unlinked" | "password_changed" | "password_reset" | "recovery_codes_replaced" | "required_acr_changed" | "roles_changed" | "two_factor_reset" | "username_changed" | "action_approved" | "action_redeemed" | "all_sessions_ended" | "challenge_failed" | "device_forgotten" | "device_remembered" | "lock_cleared" | "login_failed" | "login_succeeded" | "password_check_failed" | "password_reset_issued" | "profile_changed" | "refresh_token_repeated" | "session_ended" | "stepped_up";
                /** @description The UUID of the staff member who acted. */
                actor_id?: string;
                /** @description Events at or after this RFC 3339 time or UTC date. */
                since?: string;
                /** @description Events before this RFC 3339 time or UTC date. */
                until?: string;
                /** @description The most rows that the page may have. The default is 50. */
                limit?: number;
                /** @description The `next_cursor` of the page before. */
                cursor?: string;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description One page of events. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @description The events, newest first. */
                        events: components["schemas"]["AdminEvent"][];
                        /** @description Send it as `cursor` to get the next page. It is null on the last page. */
                        next_cursor: string | null;
                    };
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminEndAllSessions: {
        parameters: {
            query?: {
                /** @description Why you do this, for the event log. At most 500 characters, without control characters. */
                reason?: string;
            };
            header?: {
                /** @description For staff: the `action_token` of a step-up for the `action` and `details` that the 403 `approval_required` named. */
                "Action-Token"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Every session has ended. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @description The number of sessions that were ended. */
                        ended: number;
                    };
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed`, `approval_required` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminDisable: {
        parameters: {
            query?: {
                /** @description Why you do this, for the event log. At most 500 characters, without control characters. */
                reason?: string;
            };
            header?: never;
            path: {
                /** @description The UUID of the account. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminEnable: {
        parameters: {
            query?: {
                /** @description Why you do this, for the event log. At most 500 characters, without control characters. */
                reason?: string;
            };
            header?: never;
            path: {
                /** @description The UUID of the account. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminListSessions: {
        parameters: {
            query?: {
                /** @description The most rows that the page may have. The default is 50. */
                limit?: number;
                /** @description The `next_cursor` of the page before. */
                cursor?: string;
            };
            header?: never;
            path: {
                /** @description The UUID of the account. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description One page of sessions. A session counts as used when it is refreshed. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        /** @description The sessions, newest first. */
                        sessions: components["schemas"]["AccountSession"][];
                        /** @description Send it as `cursor` to get the next page. It is null on the last page. */
                        next_cursor: string | null;
                    };
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminEndSessions: {
        parameters: {
            query?: {
                /** @description Why you do this, for the event log. At most 500 characters, without control characters. */
                reason?: string;
            };
            header?: never;
            path: {
                /** @description The UUID of the account. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminClearLock: {
        parameters: {
            query?: {
                /** @description Why you do this, for the event log. At most 500 characters, without control characters. */
                reason?: string;
            };
            header?: never;
            path: {
                /** @description The UUID of the account. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminResetTwoFactor: {
        parameters: {
            query?: {
                /** @description Why you do this, for the event log. At most 500 characters, without control characters. */
                reason?: string;
            };
            header?: {
                /** @description For staff: the `action_token` of a step-up for the `action` and `details` that the 403 `approval_required` named. */
                "Action-Token"?: string;
            };
            path: {
                /** @description The UUID of the account. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed`, `approval_required` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminSetRoles: {
        parameters: {
            query?: {
                /** @description Why you do this, for the event log. At most 500 characters, without control characters. */
                reason?: string;
            };
            header?: {
                /** @description For staff: the `action_token` of a step-up for the `action` and `details` that the 403 `approval_required` named. */
                "Action-Token"?: string;
            };
            path: {
                /** @description The UUID of the account. */
                id: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "roles": [
                 *         "auditor"
                 *       ]
                 *     }
                 */
                "application/json": {
                    /** @description Up to 32 different roles. */
                    roles: string[];
                };
            };
        };
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed`, `approval_required` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `body_too_large` */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unsupported_media_type` */
            415: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminIssueResetToken: {
        parameters: {
            query?: {
                /** @description Why you do this, for the event log. At most 500 characters, without control characters. */
                reason?: string;
            };
            header?: {
                /** @description For staff: the `action_token` of a step-up for the `action` and `details` that the 403 `approval_required` named. */
                "Action-Token"?: string;
            };
            path: {
                /** @description The UUID of the account. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Send the token only to the username or email address in this response, never to one that someone typed. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ResetToken"];
                };
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed`, `approval_required` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminRemoveFactor: {
        parameters: {
            query?: {
                /** @description Why you do this, for the event log. At most 500 characters, without control characters. */
                reason?: string;
            };
            header?: {
                /** @description For staff: the `action_token` of a step-up for the `action` and `details` that the 403 `approval_required` named. */
                "Action-Token"?: string;
            };
            path: {
                /** @description The UUID of the account. */
                id: string;
                /** @description The UUID of the factor. */
                factor_id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The request succeeded. There is no body. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description `invalid_request` */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed`, `approval_required` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `not_found` */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    adminGetMetrics: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The metrics. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "text/plain": string;
                };
            };
            /** @description `invalid_token`, `insufficient_user_authentication` */
            401: {
                headers: {
                    "WWW-Authenticate"?: string;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `insufficient_scope`, `origin_not_allowed` */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
            /** @description `unavailable` */
            503: {
                headers: {
                    "Retry-After"?: number;
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
}
