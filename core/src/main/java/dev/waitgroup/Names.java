package dev.waitgroup;

/** Puts task names, which are users' text, into messages. */
final class Names {
  private Names() {}

  /** Returns text such as {@code task 'upload'}. */
  static String task(String name) {
    return "task '" + oneLine(name) + "'";
  }

  /** Escapes whatever could start a new line in a log. */
  static String oneLine(String name) {
    StringBuilder text = new StringBuilder(name.length());
    for (int i = 0; i < name.length(); i++) {
      char c = name.charAt(i);
      switch (Character.getType(c)) {
        case Character.CONTROL, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR ->
            text.append(c == '\n' ? "\\n" : String.format("\\u%04x", (int) c));
        default -> text.append(c);
      }
    }
    return text.toString();
  }
}
