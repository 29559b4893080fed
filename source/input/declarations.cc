#include <ridg/input/declarations.h>

namespace ridg::internal
{
const std::vector<Declaration> &declarations()
{
  static const std::vector<std::string> conditions{
      "periodic",     "inflow",    "outflow",   "outlet", "wall",
      "free surface", "absorbing", "discharge", "level",  "normal depth"};
  static const std::vector<Declaration> table{
      {"Dimension", "2", "Number of space dimensions: 1, 2 or 3."},

      {"Constants", "",
       "Names for use in every expression and number, such as 'a = 1.5, b = 2*a'."},

      {"Data", "",
       "Tables as functions for every expression, such as 'sea = depths.txt; wave = "
       "input.csv:surface; vp = model.nc:vp'. Then sea(x, y) interpolates. A path is relative to "
       "this file, and a name after ':' chooses a column, a variable or a band. After that may "
       "stand extent(...), nodata(...), units(...), decimal(...) and dates(...). 'overlay(a.nc, "
       "b.tif)' lays the finest file on top."},
      {"Equation/Name",
       "advection",
       "The conservation law. 'compiled' is the one in a program of your own.",
       {"advection", "burgers", "acoustics", "maxwell", "elasticity", "linear system",
        "shallow water", "euler", "mhd", "custom", "compiled"}},
      {"Equation/Velocity", "1",
       "For advection: one expression in x, y, z and t per direction, separated by ';'. A single "
       "one stands for all directions."},
      {"Equation/Density", "1",
       "For acoustics and elasticity: the density. Like each property of a material, it may be an "
       "expression in x, y and z."},
      {"Equation/Sound speed", "1", "For acoustics."},
      {"Equation/P speed", "1", "For elasticity: the speed of pressure waves."},
      {"Equation/S speed", "0.5",
       "For elasticity in 2D and 3D: the speed of shear waves. 0 is a fluid."},
      {"Equation/Permittivity", "1", "For maxwell."},
      {"Equation/Permeability", "1", "For maxwell."},
      {"Equation/Conductivity", "0", "For maxwell: the current per electric field."},
      {"Equation/Polarization",
       "Hz",
       "For maxwell in 2D: the field along z. With Ez, the variables are electric_z, magnetic_x "
       "and magnetic_y.",
       {"Hz", "Ez"}},
      {"Equation/Debye poles", "",
       "For maxwell: 'd, tau' adds d / (1 - i w tau) to the permittivity, with exp(-i w t). More "
       "follow after a ';'. The first entry of any pole may vary in space."},
      {"Equation/Drude poles", "", "Likewise, 'a, g' adds -a / (w^2 + i g w)."},
      {"Equation/Lorentz poles", "", "Likewise, 'd, w0, g' adds d w0^2 / (w0^2 - w^2 - i g w)."},
      {"Equation/Quality factor", "",
       "For acoustics: Q, as an expression in x, y, z and the frequency f. From 1e6 on, or if it "
       "is empty, there is no loss."},
      {"Equation/P quality", "",
       "For elasticity: the same for pressure waves. If it is empty, only shear loses energy."},
      {"Equation/S quality", "", "Likewise for shear waves."},
      {"Equation/Frequency band", "",
       "The least and the greatest frequency at which the quality factors hold. The speeds are "
       "phase speeds at its geometric middle."},
      {"Equation/Gravity", "9.81", "For shallow water."},
      {"Equation/Bed", "0",
       "For shallow water: the height of the bed, as an expression in x and y. The depth is "
       "measured from it, and may be zero."},
      {"Equation/Manning", "0",
       "For shallow water: Manning's coefficient of friction, as an expression in x and y. In "
       "metres and seconds, it is about 0.01 for concrete and 0.03 for a river."},
      {"Equation/Infiltration", "0",
       "For shallow water: the depth per time that soaks into the ground where there is water, as "
       "an expression in x, y and t."},
      {"Equation/Dry depth", "automatic",
       "For shallow water: water that is no deeper counts as dry, and is at rest. 'automatic' is a "
       "billionth of the greatest depth."},
      {"Equation/Gamma", "1.4", "For euler and mhd: the ratio of specific heats."},
      {"Equation/Variables", "q",
       "For a linear system or a custom equation: the names of the variables, separated by ','. "
       "Names such as 'u_x, u_y' form a vector, which walls reflect."},
      {"Equation/Matrix x", "",
       "For a linear system q_t + A q_x + B q_y + C q_z = 0: the rows of A, separated by ';', with "
       "their entries separated by ','."},
      {"Equation/Matrix y", "", "The rows of B."},
      {"Equation/Matrix z", "", "The rows of C."},
      {"Equation/Flux", "",
       "For a custom equation: expressions in the variables, x, y, z and t, separated by ';'. "
       "First each "
       "variable's flux in x, then in y and z. For a scalar law, a single one stands for all "
       "directions."},
      {"Equation/Source", "",
       "The right-hand side of each conservation law: expressions in x, y, z, t and the physical "
       "variables, separated by ';'. Empty for none."},

      {"Equation/Bounds", "automatic",
       "For a scalar: the least and the greatest value that the limiter allows, such as '0, 1' or "
       "'0, inf'. Giving them turns the limiter on. 'automatic' takes those that the data and the "
       "law imply."},
      {"Mesh/Lower corner", "-1",
       "One coordinate per direction, separated by ','. A single one stands for all directions. "
       "Numbers may be constant expressions such as 2*pi."},
      {"Mesh/Upper corner", "1", "Like the lower corner."},
      {"Mesh/Cells", "32", "Cells per direction. A single count stands for all directions."},
      {"Mesh/Levels", "0",
       "How many times a cell may be halved. The mesh then follows the solution, and each level "
       "takes its own time steps."},
      {"Mesh/Least level", "0", "An expression in x, y, z and t. Cells have at least this level."},
      {"Mesh/Greatest level", "",
       "Like the least level, and Levels if it is empty. The same expression in both fixes the "
       "mesh."},
      {"Mesh/Tolerance", "automatic",
       "A cell is halved if its estimated error exceeds this share of a variable's range. "
       "Automatic is 0.002."},
      {"Mesh/Origin", "",
       "The longitude and latitude of x = y = 0, in degrees. Geographic data is then read in "
       "metres east and north of it."},
      {"Mesh/Solid", "",
       "A condition in x, y and z, such as 'x > 0.6 && y < 0.2'. The solid is where it is true. "
       "Empty for none."},
      {"Mesh/Cut cells",
       "automatic",
       "Whether solids and materials keep their true shape within the cells, as they do by "
       "default. Otherwise a cell is solid if its centre is, and takes the mean of its materials.",
       {"automatic", "true", "false"}},

      {"Boundary conditions/Left", "periodic",
       "The face at lower x. Like each face, it may be divided by an expression in x, y and z, "
       "such as 'if(y < 0, inflow, wall)'.",
       conditions, true},
      {"Boundary conditions/Right", "periodic", "The face at upper x.", conditions, true},
      {"Boundary conditions/Bottom", "periodic", "The face at lower y.", conditions, true},
      {"Boundary conditions/Top", "periodic", "The face at upper y.", conditions, true},
      {"Boundary conditions/Back", "periodic", "The face at lower z.", conditions, true},
      {"Boundary conditions/Front", "periodic", "The face at upper z.", conditions, true},
      {"Boundary conditions/Inflow expression", "",
       "The physical variables beyond the inflow faces, in x, y, z and t, separated by ';'."},
      {"Boundary conditions/Left inflow", "",
       "The state beyond this face, in place of Inflow expression."},
      {"Boundary conditions/Right inflow", "", "Likewise."},
      {"Boundary conditions/Bottom inflow", "", "Likewise."},
      {"Boundary conditions/Top inflow", "", "Likewise."},
      {"Boundary conditions/Back inflow", "", "Likewise."},
      {"Boundary conditions/Front inflow", "", "Likewise."},

      {"Boundary conditions/Left discharge", "",
       "What flows into the box through all 'discharge' parts of this face, as an expression in t: "
       "a volume per time in 2D, and that per width in 1D."},
      {"Boundary conditions/Right discharge", "", "Likewise."},
      {"Boundary conditions/Bottom discharge", "", "Likewise."},
      {"Boundary conditions/Top discharge", "", "Likewise."},
      {"Boundary conditions/Left level", "",
       "The height of the surface on its 'level' parts, in x, y and t."},
      {"Boundary conditions/Right level", "", "Likewise."},
      {"Boundary conditions/Bottom level", "", "Likewise."},
      {"Boundary conditions/Top level", "", "Likewise."},
      {"Boundary conditions/Left slope", "automatic",
       "The slope of the river beyond its 'normal depth' parts. 'automatic' is that of the lowest "
       "ground in the last cell."},
      {"Boundary conditions/Right slope", "automatic", "Likewise."},
      {"Boundary conditions/Bottom slope", "automatic", "Likewise."},
      {"Boundary conditions/Top slope", "automatic", "Likewise."},
      {"Boundary conditions/Solids",
       "wall",
       "What the surface of Mesh/Solid is. With a free surface, the solid stands for the air above "
       "the ground or the sea.",
       {"wall", "free surface"}},
      {"Boundary conditions/Absorbing cells", "automatic",
       "The thickness of the layer at each absorbing face. It lies inside the box. 'automatic' is "
       "a quarter of the cells across it, but from 4 to 10."},
      {"Boundary conditions/Incident wave", "",
       "A wave that absorbing faces let in: the variables in x, y, z and t, separated by ';'. They "
       "absorb what differs from it."},
      {"Point sources/Locations", "",
       "For a linear equation: the places of the sources, such as '0, 0; 0.5, 0'."},
      {"Point sources/Kind",
       "rate",
       "What Amplitude gives: the rate of each variable, a volume per time, a force, a moment "
       "tensor or a current.",
       {"rate", "volume", "force", "moment", "current"}},
      {"Point sources/Amplitude", "",
       "The components of that, times a delta function: expressions in t, separated by ';'. x, y "
       "and z are each source's place."},
      {"Initial condition/Expression", "sin(pi*x)",
       "The physical variables in x, y and z, separated by ';'. Without it, acoustics, maxwell and "
       "elasticity start at rest."},

      {"Exact solution/Type",
       "none",
       "What the errors in summary.json are measured against. 'characteristics' solves a scalar "
       "law up to its first shock.",
       {"none", "expression", "characteristics"}},
      {"Exact solution/Expression", "",
       "The physical variables in x, y, z and t, separated by ';'."},

      {"Discretization/Method",
       "RIDG",
       "RIDG is regionally implicit. LIDG is locally implicit (Lax-Wendroff DG). RKDG is explicit "
       "Runge-Kutta DG.",
       {"RIDG", "LIDG", "RKDG"}},
      {"Discretization/Degree", "3", "Polynomial degree, from 0 to 9."},
      {"Discretization/Basis",
       "P",
       "P limits the total degree (FE_DGP), Q the degree in each direction (FE_DGQLegendre).",
       {"P", "Q"}},
      {"Discretization/Precision",
       "double",
       "'single' steps linear waves up to twice as fast, with errors from about 1e-6 on.",
       {"double", "single"}},
      {"Discretization/Numerical flux",
       "upwind",
       "The flux through a face. Rusanov's costs RIDG some speed, and for systems some of its "
       "step.",
       {"upwind", "Rusanov"}},
      {"Discretization/Predictor",
       "automatic",
       "For RIDG. 'implicit' solves the space-time problem on a region, as published. 'sub-steps' "
       "takes explicit Runge-Kutta steps on it. 'automatic' is the faster one, but 'implicit' if "
       "Region size is 1 or a Predictor tolerance is given.",
       {"automatic", "implicit", "sub-steps"}},
      {"Discretization/Region size", "automatic",
       "For RIDG: cells per side of a tile that is predicted as one region, from 1 to 32, or to "
       "256 with sub-steps. 1 is the published scheme; 'automatic' is the fastest safe choice."},
      {"Discretization/Limiter",
       "automatic",
       "'subcell' captures shocks and keeps states admissible. 'automatic' is 'subcell' for "
       "nonlinear laws, and for a scalar with Bounds or solids, and otherwise 'none'. Degree 0 has "
       "none.",
       {"automatic", "none", "subcell"}},
      {"Discretization/Predictor tolerance", "automatic",
       "Where the predictor iterates: its error, relative to the highest modes of the solution in "
       "the region. 'automatic' is 1e-4, but 0.1 for RIDG on systems, which starts from an "
       "accurate guess."},
      {"Discretization/Runge-Kutta order", "automatic",
       "For RKDG: 1 to 3 are SSP schemes, 4 is the classical one, 5 is Dormand and Prince's. "
       "'automatic' is the degree plus 1, but at most 4. RIDG's sub-steps take that order or a "
       "higher one."},

      {"Time stepping/End time", "1", "The run starts at 0 and ends here."},
      {"Time stepping/Start date", "",
       "Of t = 0, such as 2011-03-11T05:46:24. Dated tables count seconds from it, or else from "
       "their first row."},
      {"Time stepping/CFL", "automatic",
       "The largest |speed| dt / dx over the directions. 'automatic' is a safe value for the "
       "discretization."},
      {"Time stepping/Number of steps", "0", "Above 0: that many equal steps, in place of CFL."},

      {"Output/Directory", "output", "Relative to the working directory."},
      {"Output/Frames", "10",
       "VTU frames after the initial one, at equal intervals; 0 writes none. With a fixed number "
       "of steps, a frame is written after the first step that reaches its time."},
      {"Output/Probes", "",
       "Points at which probes.csv records the solution, such as '0, 0; 0.5, 0.25'."},
      {"Output/Probe interval", "0",
       "Above 0: probes.csv has rows at the multiples of this time, wherever the steps end. 0 "
       "gives a row after each step."},
      {"Output/Sections", "",
       "Planes along the axes, each by its lower and its upper corner, such as '5, 0, 5, 2; 9, 0, "
       "9, 2'. sections.csv records the fluxes through them after each step."},
      {"Output/Frequencies", "",
       "For waves: a list such as '0.8, 1, 1.2', or 'first : last : count'. spectra.csv has the "
       "energy that passed the Sections at each. With up to 8, the last frame also has the complex "
       "fields."},
      {"Output/History interval", "0",
       "history.csv has a row at the start, at each frame and at the end. Above 0: also one after "
       "every so many steps."},
      {"Output/Subdivisions", "automatic",
       "Linear VTU cells per side of a cell. 'automatic' is the degree."},

      {"Checkpoints/Write",
       "true",
       "Whether to write checkpoints for --resume: at the intervals below, at the end, and when "
       "the run is told to stop.",
       {"true", "false"}},
      {"Checkpoints/Interval", "600",
       "Seconds of wall time between checkpoints; 0 for no such interval."},
      {"Checkpoints/Step interval", "0", "Steps between checkpoints; 0 for no such interval."},
      {"Checkpoints/Wall time limit", "0",
       "Seconds after which the run writes a checkpoint and stops; 0 for no limit."},

      {"Stability analysis/Tolerance", "5e-4",
       "For 'ridg stability': the growth per step that still counts as stable."},
      {"Stability analysis/Wave numbers", "automatic",
       "Samples per direction; tiles of side B take a B-th of them. 'automatic' is 512 in 1D, 24 "
       "in 2D and 8 in 3D. Here and below, it takes fewer for a cell or tile of more than 20 "
       "unknowns."},
      {"Stability analysis/Directions", "automatic",
       "Samples from 1 to 0 of each ratio between the directions' CFL numbers. 1 is diagonal flow "
       "alone, and 2 adds flow along the axes. 'automatic' is 3."},
      {"Stability analysis/CFL samples", "automatic",
       "Points of the growth curve. Bisection refines each crossing of the tolerance to a 32nd of "
       "their spacing. 'automatic' is 128 in 1D, 48 in 2D and 24 in 3D."},
      {"Stability analysis/Map samples", "automatic",
       "Points per side of the 2D map over (CFL_x, CFL_y); 0 makes none. 'automatic' is 21."}};
  return table;
}
} // namespace ridg::internal
