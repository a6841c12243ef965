package dev.waitgroup.benchmarks.report;

import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.io.IOException;
import java.nio.file.Path;
import java.text.NumberFormat;
import java.util.Locale;
import org.jfree.chart.ChartUtils;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.LogAxis;
import org.jfree.chart.axis.NumberTickUnit;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.XYLineAndShapeRenderer;
import org.jfree.data.xy.XYSeries;
import org.jfree.data.xy.XYSeriesCollection;

/** Draws the cost of one waiter against the number of waiters. */
final class ScalingChart {
  /** Colours that people with colour blindness can tell apart. */
  private static final int[] COLOURS = {0x0072B2, 0xE69F00, 0x009E73, 0xCC79A7, 0x777777, 0xD55E00};

  private ScalingChart() {}

  static void draw(Growth growth, String jdk, Path png) throws IOException {
    XYSeriesCollection data = new XYSeriesCollection();
    XYLineAndShapeRenderer renderer = new XYLineAndShapeRenderer();
    for (var kind : growth.kinds().entrySet()) {
      XYSeries line = new XYSeries(kind.getKey());
      kind.getValue().forEach((waiters, nanos) -> line.add(waiters, nanos));
      int index = data.getSeriesCount();
      renderer.setSeriesPaint(index, new Color(COLOURS[index % COLOURS.length]));
      renderer.setSeriesStroke(index, new BasicStroke(2.5f));
      data.addSeries(line);
    }
    XYPlot plot = new XYPlot(data, axis("waiters on one group"), axis("ns per waiter"), renderer);
    JFreeChart chart =
        new JFreeChart("Enrolling and releasing one waiter, " + jdk, font(18), plot, true);
    chart.setBackgroundPaint(Color.WHITE);
    chart.getLegend().setItemFont(font(14));
    ChartUtils.saveChartAsPNG(png.toFile(), chart, 820, 480);
  }

  private static LogAxis axis(String label) {
    LogAxis axis = new LogAxis(label);
    axis.setTickUnit(new NumberTickUnit(1));
    axis.setNumberFormatOverride(NumberFormat.getIntegerInstance(Locale.ROOT));
    axis.setLabelFont(font(14));
    axis.setTickLabelFont(font(13));
    return axis;
  }

  private static Font font(int size) {
    return new Font(Font.SANS_SERIF, Font.PLAIN, size);
  }
}
