/**
 * The building blocks of the core. The module does not export them, and they know nothing of its
 * API. Each subpackage may use those before it: {@code waiting}, {@code counting}, {@code threads},
 * {@code limiting}.
 */
@NullMarked
package dev.waitgroup.internal;

import org.jspecify.annotations.NullMarked;
