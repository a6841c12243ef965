package dev.waitgroup.checks;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BiFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Fails when the manual drifts from the code that the build compiles and runs. */
class DocsTest {
  private static final Path ROOT = Path.of("..");
  private static final Pattern SNIPPET =
      Pattern.compile("```(?:java|kotlin)\n(.*?)```", Pattern.DOTALL);
  private static final Pattern VERSION =
      Pattern.compile("(?:<version>|dev\\.waitgroup:[\\w-]+:)([\\w.-]+)");
  private static final Pattern LINK = Pattern.compile("]\\(([^)#]+)");

  @Test
  void everySnippetIsCodeFromTheSamples() throws IOException {
    String code =
        files(ROOT.resolve("samples/src")).stream()
            .map(file -> unindent(read(file)))
            .collect(Collectors.joining());
    assertThat(inPages(SNIPPET, (page, snippet) -> unindent(snippet)))
        .isNotEmpty()
        .filteredOn(snippet -> !code.contains(snippet))
        .isEmpty();
  }

  @Test
  void coordinatesNameThisVersion() throws IOException {
    String version =
        VERSION.matcher(read(ROOT.resolve("pom.xml"))).results().findFirst().orElseThrow().group(1);
    assertThat(inPages(VERSION, (page, found) -> found)).containsOnly(version);
  }

  @Test
  void linksLeadSomewhere() throws IOException {
    assertThat(inPages(LINK, Path::resolveSibling))
        .isNotEmpty()
        .allSatisfy(target -> assertThat(target).exists());
  }

  private static <T> List<T> inPages(Pattern pattern, BiFunction<Path, String, T> convert)
      throws IOException {
    return Stream.concat(Stream.of(ROOT.resolve("README.md")), files(ROOT.resolve("docs")).stream())
        .filter(file -> file.toString().endsWith(".md"))
        .flatMap(
            page ->
                pattern
                    .matcher(read(page))
                    .results()
                    .map(match -> convert.apply(page, match.group(1))))
        .toList();
  }

  private static String unindent(String text) {
    return text.lines().map(String::strip).collect(Collectors.joining("\n", "\n", "\n"));
  }

  private static List<Path> files(Path folder) throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      return files.filter(Files::isRegularFile).toList();
    }
  }

  private static String read(Path file) {
    try {
      return Files.readString(file).replace("\r", "");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
