/** Short programs that use the library. */
@NullMarked
package dev.waitgroup.samples;

import org.jspecify.annotations.NullMarked;
