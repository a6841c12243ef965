/** How many tasks a group has ({@code Headcount}), and which ({@code Roster}). */
@NullMarked
package dev.waitgroup.internal.counting;

import org.jspecify.annotations.NullMarked;
