/**
 * The packed word, the waiter queue and the CAS wait. Read {@code StateWord}, {@code WaiterQueue},
 * {@code Waiter} and {@code BlockingWait}, in that order.
 */
@NullMarked
package dev.waitgroup.internal.waiting;

import org.jspecify.annotations.NullMarked;
