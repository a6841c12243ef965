/** The Spring Boot application that opens the manual's page on services. */
@NullMarked
package dev.waitgroup.samples.signup;

import org.jspecify.annotations.NullMarked;
