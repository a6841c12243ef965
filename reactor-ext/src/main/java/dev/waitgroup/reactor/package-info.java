/**
 * Reactor's view of the two kinds of group: {@link dev.waitgroup.reactor.WaitGroups} and {@link
 * dev.waitgroup.reactor.TaskGroups}.
 */
@NullMarked
package dev.waitgroup.reactor;

import org.jspecify.annotations.NullMarked;
