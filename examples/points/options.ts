import type { KagibanOptions } from "kagiban";
import { migrations, openBalance, STARTING_POINTS, type Tables } from "./ledger.js";
import { PointsResolver } from "./points-resolver.js";

export const options: KagibanOptions<Tables> = {
  settings: { APP_NAME: "Points" },
  migrations,
  resolvers: (database) => [new PointsResolver(database)],
  onUserCreated: (account, transaction) => openBalance(transaction, account.id),
  mails: {
    signupCode: ({ code, language }) =>
      language === "ja"
        ? {
            subject: `${STARTING_POINTS}ポイントを受け取りましょう`,
            paragraphs: ["次のコードを入力してください。", { code }],
          }
        : { subject: `Claim your ${STARTING_POINTS} points`, paragraphs: ["Enter this code:", { code }] },
  },
};
