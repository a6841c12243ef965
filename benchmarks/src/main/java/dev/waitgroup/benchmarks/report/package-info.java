/** Runs the benchmarks and turns their output into tables and a chart. */
@NullMarked
package dev.waitgroup.benchmarks.report;

import org.jspecify.annotations.NullMarked;
