/** A service without a framework, which drains in a shutdown hook. */
@NullMarked
package dev.waitgroup.samples.hook;

import org.jspecify.annotations.NullMarked;
