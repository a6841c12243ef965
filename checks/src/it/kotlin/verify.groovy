// Exactly the marked lines of Mistakes.kt fail to compile, on both stacks.
List<String> lines = new File(basedir, 'src/rejected/kotlin/example/Mistakes.kt').readLines()
Set<Integer> marked = (1..lines.size()).findAll { lines[it - 1].endsWith('// rejected') }
assert !marked.isEmpty()

for (String stack : ['oldest', 'newest']) {
  String log = new File(basedir, "${stack}.log").text
  Set<Integer> failed = (log =~ /ERROR.*Mistakes\.kt:[ (]*(\d+)/).collect { it[1] as int }
  assert failed == marked : "on the $stack stack"
}
