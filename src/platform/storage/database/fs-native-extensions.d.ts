declare module "fs-native-extensions" {
  /** Takes an exclusive lock on an open file; false if someone else holds it. */
  export function tryLock(fileDescriptor: number): boolean;
  /** The same, but waits until it is free. */
  export function waitForLock(fileDescriptor: number): Promise<void>;
}
