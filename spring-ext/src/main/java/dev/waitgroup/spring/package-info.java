/** The Spring Boot starter, which drains task groups when the application stops. */
@NullMarked
package dev.waitgroup.spring;

import org.jspecify.annotations.NullMarked;
