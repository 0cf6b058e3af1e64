// Hashes that other implementations made, so that they vouch for ours.

import { betterAuthHash, clerkHash, keycloakHash } from "../../src/cli/transfer/hashes/source-hashes.js";

export const TYPED = "pässword 鍵";
const QUOTED = ` it's "ガ\\ `;
const SALT = "++++S2FnaWJhbiBzYWx0IQ==";

export const keycloak = (algorithm: string, value: string, more = {}, salt = SALT) =>
  keycloakHash({
    secretData: JSON.stringify({ value, salt }),
    credentialData: JSON.stringify({ algorithm, hashIterations: 1000, ...more }),
  });

/** From the README of github.com/firebase/scrypt. */
export const FIREBASE = {
  password: "user1password",
  salt: "42xEC+ixf3L2lw==",
  hash: "lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ==",
  signerKey: "jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==",
};

export const FIREBASE_CONFIG = `hash_config {
  algorithm: SCRYPT,
  base64_signer_key: ${FIREBASE.signerKey},
  base64_salt_separator: Bw==,
  rounds: 8,
  mem_cost: 14,
}`;

/** PHP's `password_hash`, over the password followed by the pepper. */
export const PEPPERED = {
  pepper: "0123456789abcdef".repeat(8),
  hash: "$2y$04$Hkt2i20iXdZ0qEJClHT6v.E.s3R/4eG3O0yXNygB4eft/XrT4Pz32",
  ofSeventyTwoBytes: "$2y$04$dIxZakmU8t24mlyBiFWtzuMDChEJz8t1NIt5H3vDlJKd1B/T5KIEe",
  otherPepper: "other pepper ",
  otherHash: "$2y$04$uwqGMlOQEAoMe6nmhDghaupGKgiczw9tag7XKM3ZwahXa.LR0AsbC",
};

export const DJANGO = "pbkdf2_sha256$1000$Kagiban$MsvLjW96GugrpC7cfLoFvbBg560earEDfFmkeT/OZ8k=";
export const PHPASS = "$H$5cQct087oQhrUozxtSsSkm68xOr/sl.";
export const SUPABASE = `$fbscrypt$v=1,n=14,r=8,p=1,ss=Bw==,sk=${FIREBASE.signerKey}$${FIREBASE.salt}$${FIREBASE.hash}`;

/** A name, the text for the import, the password (`TYPED` if left out), and a wrong one that comes close. */
export const VECTORS: [string, string, string?, string?][] = [
  // Django 5.2
  ["Django's PBKDF2", DJANGO],
  ["Django's PBKDF2 with SHA-1", "pbkdf2_sha1$1000$Kagiban$n3P7fZT9wwhpKZzSsOKk7qTyKp4="],
  [
    "Django's scrypt",
    "scrypt$256$Kagiban$8$5$hyrQWW4Tnham5QbcBWED6nJvf7yioo1iQC4RnVGB1HBKEoAKp0jWjwhAX1ByLf4nZjmXxWr0rbY5+JjFFdVKsQ==",
  ],
  [
    "Django's bcrypt, which reads past 72 bytes",
    "bcrypt_sha256$$2b$04$icuJUvtxxZiPbkzR.NRAD.BfWZh4ovrvnNP8/WoUdUwt6swiNTwqi",
    TYPED.repeat(10),
    TYPED.repeat(9),
  ],
  // Werkzeug 3.1
  [
    "Werkzeug's PBKDF2",
    "pbkdf2:sha256:1000$mlh3LMziQhtJGNT2$8507c64dacebacb42350265b968f305cd2ae9c9992b951a320b72512e93140dc",
  ],
  [
    "Werkzeug's scrypt",
    "scrypt:256:8:1$hAE0ZTTzTGGfKN3n$f1c8ce382816c77070dcf19d86f3667dba2e9a810c71209607dfe905274e8c098221d7f8ca78303ef93a107c9147c42e35ba0f4cb71cbde429fc278989cc5c8b",
  ],
  // passlib 1.7
  ["passlib's PBKDF2 with SHA-1", "$pbkdf2$1000$....S2FnaWJhbg$O25iVIROwmKQigHDdte9o1XgjUg"],
  [
    "passlib's PBKDF2",
    "$pbkdf2-sha512$1000$....S2FnaWJhbg$6jokBnBSv.riWfJHezO81ZuaFAmRreeaXwCmx4Fz3YyqkIl1I.UaQuKz8bOhtC.sXUWwYwDmIeH369IsJt9uNg",
  ],
  [
    "passlib's scrypt",
    "$scrypt$ln=8,r=8,p=1$sVZqrbU2ppQy5jyHUCrFOA$GWd/WeVOfJAtONfHE9e2fPFBIsnK8m7dTZEn2R+KbK8",
  ],
  ["phpass as $H$", PHPASS],
  // The class PasswordHash of WordPress 6.1, and PHP's password_hash
  ["phpass, trimmed and slashed", "$P$BRL4P0KJ/hC/molNQufjZBjJo64gnS0", QUOTED, " its ガ "],
  ["phpass, only trimmed", "$P$BV4kxXgNTH9.VbAJg5qhR.HXrNUQR5/", `\t${QUOTED}\r\n`],
  ["phpass, as typed", "$P$BatZymq42Ez3UtlEeenA58s.AX/lQ81", QUOTED, QUOTED.trim()],
  ["phpass, with a space that PHP does not trim", "$P$BrL4DtKfO4XMiotGD/MDaBjeNU6hm60", " \u3000鍵", "鍵"],
  ["WordPress's bcrypt, slashed", "$wp$2y$04$WRmdrK3jjX8ysS2xkjH4QuZqgDSj9loc9lWfHCXJtCDOxDBH587mK", QUOTED],
  [
    "WordPress's bcrypt, only trimmed",
    "$wp$2y$04$9a.uwLZhuQXwSeZ8XgF7IOMlGbj5RFbVUGIIiHIU/4DDT/vsIo4Ae",
    QUOTED,
  ],
  // Python's hashlib, and PHP for Argon2
  [
    "Better Auth's scrypt",
    betterAuthHash(
      "00112233445566778899aabbccddeeff:2512d6d9249becc37274e512ce1ffcb20e8c0f4b22b3f2c19f379b432bc5f949b2328dd1825d79f35dbd0a94e3bf4b3ab9e71b72bb76c228a9bd02068a3c8aa9",
    ),
    "ｐａｓｓ ｶﾞ①",
  ],
  [
    "Keycloak's SHA-1",
    keycloak(
      "pbkdf2",
      "aRBNXZu5IH67iy5/gepxtkpyoGT5rb0mShKOQttpYuQaI5+ITso+0FV8xwJ3dLrEsXfm3dZGKz5kni9easz94w==",
    ),
  ],
  ["Keycloak's SHA-256", keycloak("pbkdf2-sha256", "jcCEofMI1ZijGeO3xOs0ZiJi93Yc1IN3Hm2lYv2ac3w=")],
  [
    "Keycloak's SHA-512, before version 8",
    keycloakHash({
      algorithm: "pbkdf2-sha512",
      hashIterations: 1000,
      salt: SALT,
      hashedSaltedValue:
        "kowPBtgzzTT8EWNao+cx3+uLtTOkTYVxwI2eFn0hFqzycCQCd12bN9qAXkx0SYL0XXLVi8JPMw/Uhm9+S9I7XA==",
    }),
  ],
  [
    "Keycloak's Argon2",
    keycloak(
      "argon2",
      "8P8Zn9Ep5+aNQicPUMcXZZhlglqz910HiZcFYMANPJU=",
      {
        hashIterations: 5,
        additionalParameters: {
          hashLength: ["32"],
          memory: ["7168"],
          type: ["id"],
          version: ["1.3"],
          parallelism: ["1"],
        },
      },
      "bnB5YjFHRFF5LmsvVklESA==",
    ),
  ],
  [
    "Clerk's SHA-1",
    clerkHash(
      "pbkdf2_sha1$1000$fbefbe4b61676962616e2073616c7421$69104d5d9bb9207ebb8b2e7f81ea71b64a72a064f9adbd264a128e42db6962e4$32",
      "pbkdf2_sha1",
    ),
  ],
  [
    "Clerk's SHA-256",
    clerkHash(`pbkdf2_sha256$1000$${SALT}$jcCEofMI1ZijGeO3xOs0ZiJi93Yc1IN3Hm2lYv2ac3w=`, "pbkdf2_sha256"),
  ],
  [
    "Clerk's SHA-512",
    clerkHash(
      "pbkdf2_sha512$1000$Kagiban$abc992987135dfbaef85132fd364b0a437a69b9eb64109596b2f17e0d258a9f3",
      "pbkdf2_sha512",
    ),
  ],
  ["Clerk's peppered bcrypt", clerkHash(`${PEPPERED.hash}$${PEPPERED.pepper}`, "bcrypt_peppered")],
  // Firebase's own vector, as others write it
  ["Supabase's Firebase scrypt", SUPABASE, FIREBASE.password],
  [
    "Clerk's Firebase scrypt, which goes through Kratos's form",
    clerkHash(`${FIREBASE.hash}$${FIREBASE.salt}$${FIREBASE.signerKey}$Bw==$8$14`, "scrypt_firebase"),
    FIREBASE.password,
  ],
  // hash/hasher_test.go of github.com/ory/kratos
  [
    "Kratos's PBKDF2",
    "$pbkdf2-sha256$i=100000,l=32$1jP+5Zxpxgtee/iPxGgOz0RfE9/KJuDElP1ley4VxXc$QJxzfvdbHYBpydCbHoFg3GJEqMFULwskiuqiJctoYpI",
    "test",
  ],
  [
    "Kratos's scrypt",
    "$scrypt$ln=16384,r=8,p=1$2npRo7P03Mt8keSoMbyD/tKFWyUzjiQf2svUaNDSrhA=$MiCzNcIplSMqSBrm4HckjYqYhaVPPjTARTzwB1cVNYE=",
    "test",
  ],
  // PasswordHasherTest.cs of github.com/dotnet/aspnetcore
  ["ASP.NET 2", "AAABAgMEBQYHCAkKCwwNDg+ukCEMDf0yyQ29NYubggHIVY0sdEUfdyeM+E1LtH1uJg==", "my password"],
  [
    "ASP.NET 3",
    "AQAAAAEAACcQAAAAEAABAgMEBQYHCAkKCwwNDg+yWU7rLgUwPZb1Itsmra7cbxw2EFpwpVFIEtP+JIuUEw==",
    "my password",
  ],
  [
    "ASP.NET 3 with SHA-512",
    "AQAAAAIAAYagAAAAEAABAgMEBQYHCAkKCwwNDg/Q8A0WMKbtHQJQ2DHCdoEeeFBrgNlldq6vH4qX/CGqGQ==",
    "my password",
  ],
];
