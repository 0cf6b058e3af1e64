import { deliver } from "../support/identity-provider.js";

export const RETURN_TO = "https://auth.example.com/back";

/** The steps of a visit to a provider, as a client and its browser take them. */
export function visitsTo(server, provider) {
  async function depart(person, field = "beginProviderSignin", options?) {
    const input = { provider: provider.name, returnTo: RETURN_TO };
    const begun = await server.call(field, { input }, options);
    if (begun.error) throw new Error(begun.text);
    return { ...begun.result, callback: await provider.signIn(begun.result.url, person) };
  }

  async function answer(person, field?: string, options?) {
    const { challengeId, callback } = await depart(person, field, options);
    return { challengeId, confirmCode: (await deliver(server, callback)).code };
  }

  const signIn = async (person) => server.call("signinWithProvider", { input: await answer(person) });

  return {
    depart,
    answer,
    signIn,
    async newUser(claims = {}) {
      const person = provider.addPerson(claims);
      const { account, accessToken } = (await signIn(person)).result;
      return { ...account, token: accessToken, person };
    },
    link: async (user, person) =>
      server.call("confirmProviderLink", { input: await answer(person, "beginProviderLink", user) }, user),
    /** Step 1 of a sign-up that carries the person's identity, and its mail. */
    async beginSignup(person, email = person.email) {
      const providerChallengeId = (await signIn(person)).error.extensions.challengeId;
      return server.beginSignup({ email, password: null, providerChallengeId });
    },
  };
}
