#include <ridg/output/convergence_table.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
std::string rate_text(const double rate, const char *if_none)
{
  return std::isfinite(rate) ? fmt::format("{:.2f}", rate) : if_none;
}

std::string latex_number(const double value)
{
  std::string text = fmt::format("{:.2e}", value);
  const std::size_t e = text.find('e');
  if (e == std::string::npos)
    return text;
  return fmt::format("${}\\times10^{{{}}}$", text.substr(0, e), std::stoi(text.substr(e + 1)));
}
} // namespace

void ConvergenceTable::add(const std::string &method, const unsigned int degree, const int cells,
                           const Summary &summary)
{
  const Norms &error = summary.measurements.front().error;
  Row row{method, degree, cells, summary, {error.l1, error.l2, error.linf}, {NAN, NAN, NAN}};
  if (!rows.empty() && rows.back().method == method && rows.back().degree == degree)
    for (unsigned int i = 0; i < row.rates.size(); ++i)
      row.rates[i] = std::log(rows.back().errors[i] / row.errors[i]) /
                     std::log(1.0 * cells / rows.back().cells);
  rows.push_back(row);
}

std::string ConvergenceTable::text_header()
{
  return "method degree  cells    steps   seconds   L1 error  rate   L2 error  rate Linf error  "
         "rate";
}

std::string ConvergenceTable::last_row_as_text() const
{
  const Row &row = rows.back();
  std::string text = fmt::format("{:<6} {:>6} {:>6} {:>8} {:>9.3g}", row.method, row.degree,
                                 row.cells, row.summary.clock.steps, row.summary.seconds.stepping);
  for (unsigned int i = 0; i < row.rates.size(); ++i)
    text += fmt::format(" {:>10.3e} {:>5}", row.errors[i], rate_text(row.rates[i], "-"));
  return text;
}

std::string ConvergenceTable::csv() const
{
  std::string text =
      "method,degree,cells,dofs,cfl,steps,seconds,l1,l1_rate,l2,l2_rate,linf,linf_rate\n";
  for (const Row &row : rows)
  {
    text += fmt::format("{},{},{},{},{:.6g},{},{:.6g}", row.method, row.degree, row.cells,
                        row.summary.dofs, row.summary.clock.largest_cfl, row.summary.clock.steps,
                        row.summary.seconds.stepping);
    for (unsigned int i = 0; i < row.rates.size(); ++i)
      text += fmt::format(",{},{}", row.errors[i], rate_text(row.rates[i], ""));
    text += '\n';
  }
  return text;
}

std::string ConvergenceTable::latex() const
{
  std::string text =
      "\\begin{tabular}{lrrrrcrcrcr}\n\\hline\nmethod & degree & cells & steps & seconds"
      " & $L^1$ error & rate & $L^2$ error & rate & $L^\\infty$ error & rate \\\\\n";
  for (const Row &row : rows)
  {
    text += std::isnan(row.rates.front()) ? "\\hline\n" : "";
    text += fmt::format("{} & {} & {} & {} & {:.4f}", row.method, row.degree, row.cells,
                        row.summary.clock.steps, row.summary.seconds.stepping);
    for (unsigned int i = 0; i < row.rates.size(); ++i)
      text += fmt::format(" & {} & {}", latex_number(row.errors[i]), rate_text(row.rates[i], "--"));
    text += " \\\\\n";
  }
  return text + "\\hline\n\\end{tabular}\n";
}
} // namespace ridg::internal
