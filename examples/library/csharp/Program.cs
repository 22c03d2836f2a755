// Selects on the wage panel, whose path is the first argument, and saves the usual files in results/.
using Deedle;
using KnockoffPipeline;

const string Pipeline = """
    load:
      cluster: nr
      response: wage
      predictors: [exper, union, married, health, school, ethn]
    """;

// Without inferRows: 0, Deedle takes a column's type from its first rows and drops later values that do not fit.
var wages = Frame.ReadCsv(args[0], inferRows: 0);
var result = Knockoffs.Run(Pipeline, wages);

foreach (var level in result.Levels)
{
    var selected = level.Variables.Where(variable => variable.Selected).Select(variable => variable.Name);
    Console.WriteLine($"{level.Kind}: {level.WhyEmpty ?? string.Join(", ", selected)}");
    Console.WriteLine($"  {level.Guarantee}");
}

foreach (var warning in result.Warnings)
    Console.Error.WriteLine($"warning: {warning}");
result.Save("results");
