// What a mail's link brings in its fragment, which no server sees. It leaves the address bar at once.

import { route } from "../../navigation.js";
import { createStore } from "../../store.js";
import { keepDraft, signinCode, signup } from "./progress.js";

export interface CodeLink {
  code: string;
  /** How the `challengeId` that the code belongs to begins. It only picks among what this browser has kept. */
  idStart: string;
}

export const codeLink = createStore<CodeLink | undefined>(undefined);
export const invitedEmail = createStore<string | undefined>(undefined);

// Not only at the start: a link that is pasted into the waiting tab changes the fragment and loads no page.
route.watch(({ path }) => {
  // A mail program may have decoded the plus of an email address.
  const given = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B"));
  const code = given.get("code");
  const email = given.get("email");
  if (path !== signinCode.code) codeLink.set(undefined);
  else if (code !== null) {
    dropFragment();
    codeLink.set({ code, idStart: given.get("for") ?? "" });
  }
  if (path === signup.start && email !== null) {
    dropFragment();
    keepDraft({ email });
    invitedEmail.set(email);
  }
});

function dropFragment(): void {
  history.replaceState(null, "", location.pathname + location.search);
}
