package dev.waitgroup.checks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Task;
import dev.waitgroup.TaskDriver;
import dev.waitgroup.WaitGroup;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Guards the compatibility promise: every signature in a module's api.txt must still exist. */
class ApiTest {
  @ParameterizedTest
  @CsvSource({"core", "kotlin-ext", "reactor-ext", "spring-ext"})
  void publicSignaturesMatchTheDump(String module) throws Exception {
    Path dump = Path.of("..", module, "api.txt");
    List<String> actual = signatures(Path.of("..", module, "target", "classes"));
    List<String> promised = Files.readAllLines(dump);

    assertThat(promised)
        .as("removed or changed in " + module)
        .filteredOn(line -> !actual.contains(line))
        .isEmpty();
    if (Boolean.getBoolean("api.add")) {
      Files.write(dump, actual);
    } else {
      assertThat(actual)
          .as("new in " + module + "; -Dapi.add records it")
          .filteredOn(line -> !promised.contains(line))
          .isEmpty();
    }
  }

  /** The dump lists what a class declares, which is all of it only while this holds. */
  @ParameterizedTest
  @ValueSource(classes = {WaitGroup.class, Task.class, TaskDriver.class})
  void hiddenSuperclassAddsNothingThatUsersCanReach(Class<?> type) {
    int reachable =
        Modifier.PUBLIC | (Modifier.isFinal(type.getModifiers()) ? 0 : Modifier.PROTECTED);
    List<Member> inherited = new ArrayList<>();
    for (Class<?> above = type.getSuperclass();
        above != Object.class;
        above = above.getSuperclass()) {
      inherited.addAll(List.of(above.getDeclaredMethods()));
      inherited.addAll(List.of(above.getDeclaredFields()));
      assertThat(above.getInterfaces()).noneMatch(face -> Modifier.isPublic(face.getModifiers()));
    }
    assertThat(inherited)
        .isNotEmpty()
        .noneMatch(member -> (member.getModifiers() & reachable) != 0);
  }

  private static List<String> signatures(Path classes) throws Exception {
    List<String> lines = new ArrayList<>();
    try (Stream<Path> files = Files.walk(classes)) {
      // Leaves out module-info, package-info, and the numbered classes that compilers make.
      files
          .filter(file -> file.getFileName().toString().matches("\\w+(\\$[A-Z]\\w*)*\\.class"))
          // Internal classes are public to the JVM, but their packages are not exported.
          .filter(file -> !classes.relativize(file).toString().contains("internal"))
          .forEach(file -> lines.addAll(describe(file)));
    }
    return lines.stream().sorted().toList();
  }

  private static List<String> describe(Path classFile) {
    StringWriter text = new StringWriter();
    PrintWriter out = new PrintWriter(text);
    assertThat(
            ToolProvider.findFirst("javap")
                .orElseThrow()
                .run(out, out, "-protected", "-constants", classFile.toString()))
        .isZero();
    List<String> lines =
        text.toString()
            .lines()
            .filter(line -> !line.startsWith("Compiled from") && !line.equals("}"))
            .toList();
    if (!lines.get(0).startsWith("public")) {
      return List.of();
    }
    String name = classFile.getFileName().toString().replace(".class", "");
    return lines.stream()
        .filter(line -> !line.contains(" access$"))
        // Nobody can reach the protected members of a final class.
        .filter(line -> !(lines.get(0).contains(" final ") && line.contains("protected ")))
        // A superclass that users cannot name is no part of the promise.
        .map(
            line ->
                name
                    + ": "
                    + line.replaceAll(" extends dev.waitgroup.(Member|Driver|internal[\\w.]+)", "")
                        .replaceAll("( \\{|;)$", "")
                        .trim())
        .toList();
  }
}
