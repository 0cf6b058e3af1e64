import { aspnet } from "./aspnet.js";
import { auth0 } from "./auth0.js";
import { betterAuth } from "./better-auth.js";
import { clerk } from "./clerk.js";
import { cognito } from "./cognito.js";
import { devise } from "./devise.js";
import { django } from "./django.js";
import { firebase } from "./firebase.js";
import { keycloak } from "./keycloak.js";
import { kratos } from "./kratos.js";
import { laravel } from "./laravel.js";
import type { Source } from "./source.js";
import { supabase } from "./supabase.js";
import { wordpress } from "./wordpress.js";

export const SOURCES: readonly Source[] = [
  auth0,
  firebase,
  supabase,
  clerk,
  cognito,
  keycloak,
  kratos,
  betterAuth,
  django,
  devise,
  laravel,
  wordpress,
  aspnet,
];
