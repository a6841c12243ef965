package dev.waitgroup.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * Finds the handle of a class's own field. A native image cannot see through this call, so each
 * such field is listed in the jar's {@code reflect-config.json}.
 */
public final class Handles {
  private Handles() {}

  public static VarHandle field(MethodHandles.Lookup owner, String name, Class<?> type) {
    try {
      return owner.findVarHandle(owner.lookupClass(), name, type);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("no field " + name, e);
    }
  }
}
