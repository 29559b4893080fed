#include <ridg/io/declarations.h>

namespace ridg::internal
{
const std::vector<Declaration> &declarations()
{
  static const std::vector<Declaration> table{
      {"Dimension", "2", "Number of space dimensions: 1, 2 or 3."},

      {"Equation/Name", "advection", "The conservation law.", {"advection"}},
      {"Equation/Velocity", "1",
       "For advection: one expression per direction, separated by ';'. A single one stands for all "
       "directions."},

      {"Mesh/Lower corner", "-1",
       "One coordinate per direction, separated by ','. A single one stands for all directions. "
       "Numbers may be constant expressions such as 2*pi."},
      {"Mesh/Upper corner", "1", "Like the lower corner."},
      {"Mesh/Cells", "32", "Cells per direction. A single count stands for all directions."},

      {"Initial condition/Expression", "sin(pi*x)",
       "The physical variables in x, y and z, separated by ';'."},

      {"Exact solution/Type",
       "none",
       "What the errors in summary.json are measured against.",
       {"none", "expression"}},
      {"Exact solution/Expression", "",
       "The physical variables in x, y, z and t, separated by ';'."},

      {"Discretization/Method",
       "RIDG",
       "RIDG is regionally implicit. LIDG is locally implicit (Lax-Wendroff DG).",
       {"RIDG", "LIDG"}},
      {"Discretization/Degree", "3", "Polynomial degree, from 0 to 9."},
      {"Discretization/Basis",
       "P",
       "P limits the total degree (FE_DGP), Q the degree in each direction (FE_DGQLegendre).",
       {"P", "Q"}},

      {"Time stepping/End time", "1", "The run starts at 0 and ends here."},
      {"Time stepping/CFL", "automatic",
       "The largest |speed| dt / dx over the directions. 'automatic' is a safe value for the "
       "discretization."},
      {"Time stepping/Number of steps", "0", "Above 0: that many equal steps, in place of CFL."},

      {"Output/Directory", "output", "Relative to the working directory."},
      {"Output/Frames", "10",
       "VTU frames after the initial one, at equal intervals; 0 writes none. With a fixed number "
       "of steps, a frame is written after the first step that reaches its time."},
      {"Output/Subdivisions", "automatic",
       "Linear VTU cells per side of a cell. 'automatic' is the degree."}};
  return table;
}
} // namespace ridg::internal
