export type ProofText = typeof en;

export const en = {
  sendCode: "Email me a code",
  code: "8-digit code",
  codeHint: "We have mailed it to you. Look in your spam folder too.",
  resend: "Send a new code",
  resent: "We sent a new code. Use the newest mail.",
  otherWay: "Use another way",
  codeExpired: "That code has expired, or too many codes were wrong. Ask for a new one.",
  tooLate: "That took too long. Try again.",
  needsSignin: "To confirm it, sign in again. You will come back to this page.",
  needsPasskey: "This browser cannot use passkeys. Sign in with one that can.",
  signInAgain: "Sign in again",
  repeat: "Confirmed. You can now repeat what you were doing.",
};
