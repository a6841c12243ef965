package dev.waitgroup.guards;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Gets every verdict from a small project, whose guard and check are in different modules. */
@Tag("slow")
class TrialsTest {
  private static final String CLASS_PATH = System.getProperty("java.class.path");

  @TempDir static Path root;
  private static Trials trials;

  @BeforeAll
  static void buildTheProject() throws Exception {
    Path library =
        write(
            "library/src/main/java/Floor.java",
            "class Floor { static int of(int n) { return Math.max(0, n); } }");
    Path test =
        write(
            "proof/FloorTest.java",
            """
            import org.junit.jupiter.api.*;
            class FloorTest {
              @Test void negative() { assert Floor.of(-1) == 0; }
              @Test @Tag("model") void modelled() { assert Floor.of(-1) == 0; }
              @Test void broken() { assert false; }
              @Test void skipped() { Assumptions.abort(); }
            }
            """);
    write("library/target/test.classpath", CLASS_PATH);
    write("proof/target/test.classpath", CLASS_PATH);
    Path classes = root.resolve("proof/target/test-classes");
    String[] arguments = {
      "-proc:none", "-cp", CLASS_PATH, "-d", classes.toString(), library.toString(), test.toString()
    };
    assertThat(ToolProvider.findFirst("javac").orElseThrow().run(System.out, System.err, arguments))
        .isZero();
    trials = new Trials(BuiltModule.under(root), Duration.ofSeconds(10));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          CAUGHT    | FloorTest#neg*     | max(0, n)              | abs(n)
          CAUGHT    | FloorTest#modelled | max(0, n)              | abs(n)
          HUNG      | FloorTest#neg*     | return Math.max(0, n); | while (true) {}
          SURVIVED  | FloorTest#neg*     | max(0, n)              | max(n, 0)
          NOT_FOUND | FloorTest#neg*     | min(0, n)              | abs(n)
          NOT_FOUND | FloorTest#neg*     | int                    | long
          NO_BUILD  | FloorTest#neg*     | max(0, n)              | max(n)
          NO_TEST   | CeilingTest        | max(0, n)              | abs(n)
          NO_TEST   | FloorTest#positive | max(0, n)              | abs(n)
          NO_TEST   | FloorTest#skipped  | max(0, n)              | abs(n)
          BAD_CHECK | FloorTest#broken   | max(0, n)              | abs(n)
          NO_ANSWER | FloorTest#neg*     | return                 | System.exit(1); return
          """)
  void tellsTheVerdictsApart(
      Verdict expected, String check, String present, String removed, @TempDir Path work)
      throws Exception {
    String block = "# A comment.\nFloor.java %s\n- %s\n+ %s\n".formatted(check, present, removed);
    assertThat(trials.tryWithout(Guard.parse(block).get(0), work)).isEqualTo(expected);
  }

  private static Path write(String file, String text) throws Exception {
    Files.createDirectories(root.resolve(file).getParent());
    return Files.writeString(root.resolve(file), text);
  }
}
