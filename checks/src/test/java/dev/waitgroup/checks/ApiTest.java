package dev.waitgroup.checks;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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

  private static List<String> signatures(Path classes) throws Exception {
    List<String> lines = new ArrayList<>();
    try (Stream<Path> files = Files.walk(classes)) {
      // Leaves out module-info, package-info, and the numbered classes that compilers make.
      files
          .filter(file -> file.getFileName().toString().matches("\\w+(\\$[A-Z]\\w*)*\\.class"))
          // Kotlin's internal classes are public to the JVM, but their package is not exported.
          .filter(file -> !file.getParent().endsWith("internal"))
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
        // A package-private superclass is no part of the promise.
        .map(
            line ->
                name
                    + ": "
                    + line.replaceAll(" extends dev.waitgroup.(WaiterQueue|RosterEntry)", "")
                        .replaceAll("( \\{|;)$", "")
                        .trim())
        .toList();
  }
}
