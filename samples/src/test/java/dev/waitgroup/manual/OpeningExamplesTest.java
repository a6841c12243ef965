package dev.waitgroup.manual;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs the whole programs with which the manual's pages open. */
class OpeningExamplesTest {
  @ParameterizedTest
  @ValueSource(classes = {Uploads.class, ReactiveUploads.class, SuspendingUploadsKt.class})
  void uploadsEndBeforeTheLastLine(Class<?> program) throws Exception {
    assertThat(outputOf(program))
        .hasSize(4)
        .contains("uploaded a", "uploaded b", "uploaded c")
        .endsWith("all uploaded");
  }

  @Test
  void commentsSayWhatIsPrinted() throws Exception {
    assertThat(outputOf(Lengths.class)).containsExactly("[3, 5, 6]");
    assertThat(outputOf(Chores.class)).containsExactly("task 'parse' failed", "hello");
  }

  private static List<String> outputOf(Class<?> program) throws Exception {
    PrintStream console = System.out;
    var output = new ByteArrayOutputStream();
    System.setOut(new PrintStream(output, true, UTF_8));
    try {
      program.getMethod("main", String[].class).invoke(null, (Object) new String[0]);
    } finally {
      System.setOut(console);
    }
    return output.toString(UTF_8).lines().toList();
  }
}
