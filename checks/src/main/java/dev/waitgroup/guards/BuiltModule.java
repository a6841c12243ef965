package dev.waitgroup.guards;

import static java.io.File.pathSeparator;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;

/** A module whose tests the guards profile has compiled, and whose class path it has written. */
record BuiltModule(Path folder) {
  private static final String DEPENDENCIES = "target/test.classpath";

  static List<BuiltModule> under(Path root) throws IOException {
    try (Stream<Path> folders = Files.list(root)) {
      return folders
          .filter(folder -> Files.exists(folder.resolve(DEPENDENCIES)))
          .map(BuiltModule::new)
          .toList();
    }
  }

  List<Path> sourcesNamed(String name) {
    return files("src/main").stream().filter(file -> file.endsWith(name)).toList();
  }

  /** The full name of the test class that has this simple name. */
  Optional<String> testClass(String name) {
    Path classes = folder.resolve("target/test-classes");
    return files("target/test-classes").stream()
        .filter(file -> file.endsWith(name + ".class"))
        .map(file -> classes.relativize(file).toString().replaceFirst("\\.class$", ""))
        .map(path -> path.replace(File.separatorChar, '.'))
        .findAny();
  }

  String testClassPath() throws IOException {
    return String.join(
        pathSeparator,
        folder.resolve("target/test-classes").toString(),
        folder.resolve("target/classes").toString(),
        Files.readString(folder.resolve(DEPENDENCIES)).strip());
  }

  /**
   * Compiles this module with new text for one file, into {@code work/classes}. The other files
   * take part because constants and inline functions are copied into their callers.
   */
  boolean compile(Path source, String text, Path work) throws Exception {
    String name = source.getFileName().toString();
    String extension = name.substring(name.lastIndexOf('.'));
    Path classes = Files.createDirectories(work.resolve("classes"));
    List<String> arguments = new ArrayList<>(List.of("-d", classes.toString(), "-nowarn", "-cp"));
    arguments.add(testClassPath());
    arguments.add(Files.writeString(work.resolve(name), text).toString());
    files("src/main").stream()
        .filter(file -> !file.equals(source) && !file.endsWith("module-info.java"))
        .map(Path::toString)
        .filter(file -> file.endsWith(extension))
        .forEach(arguments::add);
    try (PrintStream log = new PrintStream(work.resolve("compile.log").toFile(), UTF_8)) {
      return extension.equals(".kt") ? kotlinc(arguments, log) : javac(arguments, log);
    }
  }

  private static boolean javac(List<String> arguments, PrintStream log) {
    arguments.addAll(List.of("-g", "-proc:none", "-encoding", "UTF-8", "--release", "17"));
    ToolProvider javac = ToolProvider.findFirst("javac").orElseThrow();
    return javac.run(log, log, arguments.toArray(String[]::new)) == 0;
  }

  /**
   * Reflective, to keep the compiler off the class path of the tests. It runs one job at a time.
   */
  private static synchronized boolean kotlinc(List<String> arguments, PrintStream log)
      throws ReflectiveOperationException {
    arguments.addAll(List.of(System.getProperty("kotlinc.flags").split(" +", -1)));
    Class<?> compiler = Class.forName("org.jetbrains.kotlin.cli.jvm.K2JVMCompiler");
    Object exitCode =
        compiler
            .getMethod("exec", PrintStream.class, String[].class)
            .invoke(compiler.getConstructor().newInstance(), log, arguments.toArray(String[]::new));
    return exitCode.toString().equals("OK");
  }

  private List<Path> files(String subfolder) {
    if (!Files.exists(folder.resolve(subfolder))) {
      return List.of();
    }
    try (Stream<Path> files = Files.walk(folder.resolve(subfolder))) {
      return files.filter(Files::isRegularFile).toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
