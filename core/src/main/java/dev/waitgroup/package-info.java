/** Waiting until a changing set of tasks has finished. Start at {@link dev.waitgroup.WaitGroup}. */
@NullMarked
package dev.waitgroup;

import org.jspecify.annotations.NullMarked;
