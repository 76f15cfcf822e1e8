#include "Support/Plot.h"

#include "Support/Text.h"

#include "llvm/ADT/STLExtras.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace reknit {
namespace {

constexpr double width = 760;
constexpr double height = 300;
constexpr double leftEdge = 80;
constexpr double rightEdge = 580;
constexpr double topEdge = 40;
constexpr double bottomEdge = 250;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
constexpr const char *colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                   "#e69f00", "#56b4e9", "#000000"};

struct Scale {
  void include(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }

  /// Widens the range to round numbers.
  void settle(double leastStep) {
    if (low > high)
      low = high = 0;
    if (high - low <= std::abs(high) * 1e-9)
      high = low + (low == 0 ? 1 : std::abs(low));
    step = std::pow(10, std::floor(std::log10((high - low) / 8)));
    for (double factor : {2.0, 2.5, 2.0})
      if ((high - low) / step > 8)
        step *= factor;
    step = std::max(step, leastStep);
    low = std::floor(low / step + 1e-9) * step;
    high = std::ceil(high / step - 1e-9) * step;
  }

  std::vector<double> ticks() const {
    std::vector<double> all;
    for (long i = std::lround(low / step); i <= std::lround(high / step); ++i)
      all.push_back(double(i) * step);
    return all;
  }

  double place(double value, double from, double to) const {
    return from + (value - low) / (high - low) * (to - from);
  }

  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  double step = 1;
};

std::string label(double x, double y, const char *anchor, const std::string &text,
                  const char *style = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", x, y,
                     anchor, style, xmlEscaped(text));
}

std::string render(const Chart &chart) {
  Scale xs;
  Scale ys;
  bool isWhole = true;
  ys.include(0);
  for (const Chart::Curve &curve : chart.curves)
    for (auto [x, y, low, high] : curve.points) {
      xs.include(x);
      isWhole &= x == std::floor(x);
      if (std::isfinite(y))
        ys.include(y);
      ys.include(low);
      ys.include(high);
    }
  xs.settle(isWhole ? 1 : 0);
  ys.settle(0);

  std::string text =
      label(leftEdge, 24, "start", abbreviated(chart.title, 90), " font-weight=\"bold\"") +
      label((leftEdge + rightEdge) / 2, bottomEdge + 38, "middle", chart.xLabel);
  for (double tick : ys.ticks()) {
    double y = ys.place(tick, bottomEdge, topEdge);
    text += fmt::format("<path d=\"M{} {:.1f}H{}\" stroke=\"#ddd\"/>\n", leftEdge, y, rightEdge) +
            label(leftEdge - 8, y + 4, "end", fmt::format("{:g}", tick));
  }
  for (double tick : xs.ticks()) {
    double x = xs.place(tick, leftEdge, rightEdge);
    std::string name = chart.categories.empty()                 ? fmt::format("{:g}", tick)
                       : size_t(tick) < chart.categories.size() ? chart.categories[size_t(tick)]
                                                                : "";
    text += fmt::format("<path d=\"M{:.1f} {}v5\" stroke=\"#888\"/>\n", x, bottomEdge) +
            label(x, bottomEdge + 19, "middle", name);
  }
  for (size_t i = 0; i < chart.curves.size(); ++i) {
    const Chart::Curve &curve = chart.curves[i];
    const char *colour = colours[i % std::size(colours)];
    if (llvm::any_of(curve.points,
                     [](const Chart::Point &point) { return point.low != point.high; })) {
      text += "<polygon points=\"";
      for (size_t at = 0, count = curve.points.size(); at < 2 * count; ++at) {
        const Chart::Point &point = curve.points[at < count ? at : 2 * count - 1 - at];
        text += fmt::format("{:.1f},{:.1f} ", xs.place(point.x, leftEdge, rightEdge),
                            ys.place(at < count ? point.high : point.low, bottomEdge, topEdge));
      }
      text += fmt::format("\" fill=\"{}\" opacity=\"0.18\"/>\n", colour);
    }
    std::string path;
    bool continues = false;
    for (auto [x, y, low, high] : curve.points) {
      double left = xs.place(x, leftEdge, rightEdge);
      double top = ys.place(y, bottomEdge, topEdge);
      if (std::isfinite(y))
        path += fmt::format("{}{:.1f} {:.1f}", continues ? 'L' : 'M', left, top);
      if (std::isfinite(y) && curve.points.size() <= 50)
        text += fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"3\" fill=\"{}\"/>\n", left,
                            top, colour);
      continues = std::isfinite(y);
    }
    double row = topEdge + 8 +
                 double(i) * std::min(18.0, (bottomEdge - topEdge) / double(chart.curves.size()));
    if (!curve.name.empty()) {
      path += fmt::format("M{} {:.1f}h20", rightEdge + 16, row);
      text += label(rightEdge + 42, row + 4, "start", abbreviated(curve.name, 22));
    }
    text += fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"2\"{}/>\n", path,
                        colour, i < std::size(colours) ? "" : " stroke-dasharray=\"5 3\"");
  }
  return text;
}

} // namespace

std::string renderSvg(const std::vector<Chart> &charts) {
  std::string text = fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"{}\" "
      "font-family=\"sans-serif\" font-size=\"12\">\n"
      "<!-- Reknit plot, format 1 -->\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
      width, height * double(charts.size()));
  for (size_t i = 0; i < charts.size(); ++i)
    text += fmt::format("<g transform=\"translate(0 {})\">\n{}</g>\n", height * double(i),
                        render(charts[i]));
  return text + "</svg>\n";
}

} // namespace reknit
