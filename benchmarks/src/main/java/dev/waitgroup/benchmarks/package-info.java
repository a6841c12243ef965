/** JMH benchmarks of the library beside its peers. */
@NullMarked
package dev.waitgroup.benchmarks;

import org.jspecify.annotations.NullMarked;
