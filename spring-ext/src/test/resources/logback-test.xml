<!-- The tests read the log themselves, and a passing run prints nothing. -->
<configuration>
  <appender name="nowhere" class="ch.qos.logback.core.helpers.NOPAppender"/>
  <root level="INFO">
    <appender-ref ref="nowhere"/>
  </root>
</configuration>
