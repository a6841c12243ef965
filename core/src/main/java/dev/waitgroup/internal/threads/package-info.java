/** Interrupts, timers, carried thread-locals and the library's own threads. */
@NullMarked
package dev.waitgroup.internal.threads;

import org.jspecify.annotations.NullMarked;
