import type { ComponentType, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { account, refreshAccount } from "../../api/account.js";
import { PageError } from "../../api/api-error.js";
import { takeProviderAnswer, takeStrayAnswer } from "../../api/providers.js";
import { useSigninOptions } from "../../api/session.js";
import { navigate, Redirect, useRoute } from "../../navigation.js";
import { useStore } from "../../store.js";
import { Loading } from "../../ui/loaded.js";
import { codeLink, invitedEmail } from "./mail-links.js";
import { Onward, RefusalWarning } from "./onward.js";
import { NewPassword, PasswordReset } from "./password-reset.js";
import {
  type Flow,
  keepDraft,
  linkOn,
  problem,
  providerSignup,
  reset,
  returnTo,
  secondFactor,
  signinCode,
  signup,
  type Waiting,
} from "./progress.js";
import { ProviderSignup } from "./provider-signup.js";
import { ProviderReturn, type SigninAnswer } from "./providers.js";
import { SecondFactor } from "./second-factor.js";
import { Signin } from "./signin.js";
import { SigninCode, StrayLink } from "./signin-code.js";
import { Signout } from "./signout.js";
import { Confirmation, Signup } from "./signup.js";

const SIGNOUT = "/account/signout";

interface Screens {
  flow: Flow;
  Start: ComponentType;
  Code: ComponentType<{ waiting: Waiting }>;
}

const FLOWS: Screens[] = [
  { flow: secondFactor, Start: Signin, Code: SecondFactor },
  { flow: signinCode, Start: Signin, Code: SigninCode },
  { flow: providerSignup, Start: Signin, Code: ProviderSignup },
  { flow: signup, Start: Signup, Code: Confirmation },
  { flow: reset, Start: PasswordReset, Code: NewPassword },
];

const [arrival] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
/** A link or a new tab goes on where the person was. The back button and a reload stay where they are. */
let mayResume = arrival?.type === "navigate";

export function isEntry(path: string): boolean {
  return path === SIGNOUT || screensAt(path) !== undefined;
}

/** The screens on the way in and out. */
export function Entry(): VNode {
  const { path } = useRoute();
  const current = useStore(account);
  const { methods } = useSigninOptions();
  const [answer, setAnswer] = useState(readProviderAnswer);
  const screens = screensAt(path);
  if (!screens) return current === null ? <Onward state="signedOut" /> : <Signout email={current?.email} />;
  // Someone who is signed in may still have forgotten their password.
  if (current && screens.flow !== reset) return <Onward state="signedIn" />;
  if (screens.flow === reset && !methods.includes("PASSWORD"))
    return <Redirect to={linkOn(secondFactor.start)} />;
  if (answer) return <ProviderReturn answer={answer} onDone={() => setAnswer(undefined)} />;

  const url = returnTo();
  return (
    <>
      {url && <RefusalWarning url={url} />}
      {path === screens.flow.start ? (
        <StartScreen key={path} {...screens} />
      ) : (
        <CodeScreen key={path} {...screens} />
      )}
    </>
  );
}

function readProviderAnswer(): SigninAnswer | undefined {
  const answer = takeProviderAnswer<SigninAnswer["carried"]>("signin");
  const isStray = takeStrayAnswer();
  if (isStray) problem.set(new PageError("strayAnswer"));
  if (answer || isStray) mayResume = false;
  return answer;
}

function StartScreen({ flow: { start }, Start }: Screens): VNode {
  const [resumed] = useState(() => (mayResume ? linkToStepFrom(start) : undefined));
  mayResume = false;
  return resumed ? <Redirect to={resumed} /> : <Start />;
}

/** The step that waits behind a first screen, unless an invitation for another email address has led here. */
function linkToStepFrom(start: string): string | undefined {
  for (const { flow } of FLOWS) {
    const waiting = flow.start === start ? flow.step.get() : undefined;
    if (waiting && waiting.email === (invitedEmail.get() ?? waiting.email)) return linkOn(flow.code, waiting);
  }
  return undefined;
}

function CodeScreen({ flow, Code }: Screens): VNode {
  const waiting = flow.step.use();
  const opened = useStore(codeLink);
  const hasWaited = useRef(false);
  hasWaited.current ||= waiting !== undefined;
  mayResume = false;

  // A new tab has no draft, and would go back to an empty form.
  useLayoutEffect(() => {
    if (!waiting?.email) return;
    const { challengeId: _id, returnTo: _url, provider: _label, methods: _methods, ...typed } = waiting;
    keepDraft(typed);
  }, [waiting?.challengeId]);

  if (!waiting && hasWaited.current) return <FollowOtherTab flow={flow} />;
  if (!waiting) return opened ? <StrayLink /> : <Redirect to={linkOn(flow.start)} />;
  if (waiting.returnTo && !returnTo()) return <Redirect to={linkOn(flow.code, waiting)} />;
  return <Code waiting={waiting} />;
}

/** Another tab has ended the step. It may have signed in, or gone on to the second factor. */
function FollowOtherTab({ flow }: { flow: Flow }): VNode {
  useLayoutEffect(() => {
    let isShown = true;
    const goOn = (): unknown =>
      isShown &&
      navigate(linkOn(secondFactor.step.get() ? secondFactor.code : flow.start), { replace: true });
    refreshAccount().then(goOn, goOn);
    return () => {
      isShown = false;
    };
  }, []);
  return <Loading />;
}

function screensAt(path: string): Screens | undefined {
  return FLOWS.find(({ flow }) => path === flow.start || path === flow.code);
}
