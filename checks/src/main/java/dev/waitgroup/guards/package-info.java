/** Shows that each race guard of the library has a check that fails without it. */
@NullMarked
package dev.waitgroup.guards;

import org.jspecify.annotations.NullMarked;
