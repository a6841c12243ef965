module example {
  requires dev.waitgroup;
}
