export type EntryText = typeof en;

export const en = {
  backToSignin: "Back to sign in",
  otherEmail: "Use a different email address",
  signin: {
    title: "Sign in",
    lead: (app: string): string => `to continue to ${app}`,
    submit: "Sign in",
    forgot: "Forgot password?",
    remember: (time: string): string => `Keep me signed in for ${time}`,
    withPasskey: "Sign in with a passkey",
    withCode: "Sign in with an emailed code",
    withPassword: "Sign in with a password",
    sendCode: "Email me a code",
    invited: "Have an invitation?",
    noAccount: "Don’t have an account?",
    signup: "Sign up",
  },
  signinCode: {
    lead: ["Enter the code that we sent to ", ", or open the email’s link in this browser."],
    submit: "Sign in",
    resend: "Send a new code",
    resent: "We sent a new code. Use the newest email.",
    olderLink: "That link is from another email. Use the link or the code in the newest one.",
    stray: {
      title: "Finish where you started",
      lead: "This link works only in the browser that asked for it, and only for 10 minutes.",
      advice:
        "Go back to that browser, and type the code from the email there. Opening this page has not used it up.",
      again: "Sign in here instead",
    },
  },
  provider: {
    returning: (provider: string): string => `Signing in with ${provider}…`,
    unavailable: (provider: string): string =>
      `Signing in with ${provider} does not work right now. Try again in a few minutes.`,
    expired: (provider: string): string =>
      `That attempt has expired. Continue with ${provider} to start again.`,
    again: (provider: string): string => `Continue with ${provider} again to start over.`,
    signupTitle: "Finish signing up",
    signupLead: (provider: string): string =>
      `Your ${provider} account is new here. Check your details, and we will email you a code.`,
    hasAccount: (provider: string): string => `Sign in and link ${provider}`,
    signupLeadAlone: (provider: string): string =>
      `Your ${provider} account is new here. If you already have an account, enter its email address, and we will email you a code that links the two.`,
    linkThere: (provider: string): string =>
      `Sign in as you usually do. You can then link ${provider} on the Security page.`,
  },
  secondFactor: {
    title: "Two-step verification",
    lead: ["One more step to sign in as ", "."],
    leadWithPasskey: ["One more step to sign in as ", "."],
    afterProvider: (provider: string): string => `One more step to sign in with ${provider}.`,
  },
  signup: {
    title: "Create your account",
    lead: "We will email you a code to confirm it.",
    submit: "Continue",
    leadByProvider: "Use an account that you already have.",
    impossible: "Accounts cannot be created on this page. Ask whoever runs this site.",
    invited: "Sign-up is by invitation. Use the email address that your invitation was sent to.",
    closed: "Sign-up is closed. Go on only if whoever runs this site has asked you to.",
    domains: (domains: string[]): string =>
      `Your email address must end in ${new Intl.ListFormat("en", { type: "disjunction" }).format(domains)}.`,
    optionalPassword: "Password (optional)",
    optionalPasswordHint: (length: number): string =>
      `At least ${length} characters. Leave it empty to sign in with emailed codes.`,
    hasAccountAlone: "Already have an account?",
    hasAccount: "Already have an account?",
    signin: "Sign in",
    codeTitle: "Check your email",
    codeLead: ["Enter the code that we sent to ", "."],
    code: "6-digit code",
    codeHint: "Nothing yet? Look in your spam folder too.",
    confirm: "Create account",
    resend: "Send the code again",
    resent: "We sent the email again.",
  },
  reset: {
    title: "Reset your password",
    lead: "Enter your account’s email address, and we will send you a code.",
    submit: "Send code",
    codeTitle: "Choose a new password",
    code: "8-digit code",
    warning: "This signs you out everywhere else, and removes your passkeys.",
    unlinks: " It also unlinks sign-in providers, unless they have confirmed this email address.",
    confirm: "Set password and sign in",
    again: "Start again",
    done: "Your new password is set.",
  },
  unfinished: {
    signup: ["Your sign-up as ", " is waiting for its code."],
    reset: ["The password reset for ", " is waiting for its code."],
    signin: ["Your sign-in as ", " is waiting for its code."],
    resume: "Enter the code",
    other: "Your sign-in is not finished.",
    goOn: "Finish it",
  },
  signout: {
    title: "Sign out?",
    lead: ["You are signed in as ", "."],
    stay: "Stay signed in",
  },
  onward: {
    signedIn: "You are signed in",
    signedOut: "You are signed out",
    go: "Continue",
    refused: {
      message:
        "The link that brought you here names an address that is not allowed, so we will not send you there.",
      hint: "If you run this site, add that address to RETURN_URLS.",
    },
    circle: {
      message: "The app keeps sending you back to this page.",
      hint: "If you run this site, check that the app gets the cookie: see CORS_ORIGINS and COOKIE_DOMAIN.",
    },
    account: "Go to your account",
  },
};
