import type { Notice } from './notices.js';

export type TextName = Notice | 'verify_email' | 'reset_password' | 'sign_up' | 'address_taken';

/** A text is its subject, an empty line and its body. */
export type Texts = Record<TextName, string> & { operator: string };

function english(): Texts {
  const code = (subject: string, purpose: string): string => `{{service}}: ${subject}

Your code ${purpose} is:

{{code}}

It works once, for 10 minutes, in the place where you asked for it. Give it to nobody.
If you did not ask for it, you need do nothing.`;
  const notice = (
    what: string,
    advice = 'reset your password now, check your second factors, and contact {{service}}',
  ): string => `{{service}}: ${what}

${what}.

Account: {{username}}
When: {{time}}
From: {{from}}

If this was you, you need do nothing. If not, ${advice}.
Repeats in quick succession are not mailed.`;
  return {
    operator: 'the operator',
    verify_email: code('Confirm your email address', 'to confirm this address'),
    reset_password: code('Reset your password', 'to reset the password of {{username}}'),
    sign_up: code('Finish signing up', 'to finish signing up'),
    address_taken: `{{service}}: This address already has an account

Someone asked to use this address for an account, but it already belongs to one. Nothing has changed.

If this was you, log in as {{username}}, or reset your password. If not, you need do nothing.`,
    email_changed: notice(
      'Your email address was changed or removed',
      'contact {{service}} now: resets no longer come to this address',
    ),
    factor_added: notice('A second factor was added'),
    factor_removed: notice('A second factor was removed'),
    password_changed: notice('Your password was changed'),
    password_reset: notice('Your password was reset'),
    recovery_codes_replaced: notice('Your recovery codes were replaced'),
    recovery_code_used: notice(
      'A recovery code was used',
      'change your password and replace your recovery codes now',
    ),
    two_factor_reset: notice('Two-factor authentication was turned off'),
    username_changed: notice('Your username was changed'),
    wrong_codes: notice(
      'Your password was entered, and then five wrong codes',
      'someone knows your password: change it now',
    ),
  };
}

function japanese(): Texts {
  const code = (subject: string, purpose: string): string => `【{{service}}】${subject}

${purpose}ための確認コードは次のとおりです。

{{code}}

このコードは、手続きを始めた画面で10分以内に1回だけ使えます。誰にも教えないでください。
お心当たりがない場合は、このメールを無視してください。`;
  const notice = (
    what: string,
    advice = 'すぐにパスワードを再設定し、二要素認証の設定を確認のうえ、{{service}}にご連絡ください',
  ): string => `【{{service}}】${what}

${what}。

アカウント: {{username}}
日時: {{time}}
操作元: {{from}}

ご自身の操作であれば、対応は不要です。お心当たりがない場合は、${advice}。
同じ操作が短時間に繰り返された場合、通知は1通だけ送られます。`;
  return {
    operator: '管理者',
    verify_email: code('メールアドレスの確認', 'このメールアドレスを確認する'),
    reset_password: code('パスワードの再設定', '{{username}} のパスワードを再設定する'),
    sign_up: code('アカウント登録の確認', '登録を完了する'),
    address_taken: `【{{service}}】このメールアドレスは登録済みです

このメールアドレスを登録する手続きがありましたが、すでにアカウントで使われています。何も変更されていません。

ご自身の操作であれば、{{username}} でログインするか、パスワードを再設定してください。お心当たりがない場合、対応は不要です。`,
    email_changed: notice(
      'メールアドレスが変更または削除されました',
      'すぐに{{service}}にご連絡ください。再設定のメールはこのアドレスには届きません',
    ),
    factor_added: notice('二要素認証の方法が追加されました'),
    factor_removed: notice('二要素認証の方法が削除されました'),
    password_changed: notice('パスワードが変更されました'),
    password_reset: notice('パスワードが再設定されました'),
    recovery_codes_replaced: notice('リカバリーコードが再発行されました'),
    recovery_code_used: notice(
      'リカバリーコードが使われました',
      'すぐにパスワードを変更し、リカバリーコードを再発行してください',
    ),
    two_factor_reset: notice('二要素認証が解除されました'),
    username_changed: notice('ユーザー名が変更されました'),
    wrong_codes: notice(
      '正しいパスワードの後に、誤ったコードが5回入力されました',
      'パスワードが第三者に知られています。すぐに変更してください',
    ),
  };
}

export const BUILT_IN = { en: english(), ja: japanese() };
