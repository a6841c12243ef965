package dev.waitgroup;

/** The states of a task that carry nothing. */
enum Phase implements TaskState {
  /** Nobody has said how to stop it. */
  OPEN,
  /** Its group has asked it to stop. */
  ASKED,
  CLOSING,
  /** It is neither listed nor counted any more. */
  CLOSED
}
