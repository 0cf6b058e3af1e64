/** The file cannot be read any further, so no flag that skips rows helps. It never quotes a value. */
export class FileError extends Error {}

export class NoEmailError extends FileError {}
