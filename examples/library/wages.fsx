// Selects on the wage panel, whose path is the first argument.
#r "nuget: KnockoffPipeline, 0.1.0"

open Deedle
open KnockoffPipeline

let pipeline = "load: {cluster: nr, response: wage, predictors: [exper, union, married, health, school, ethn]}"

// Without inferRows = 0, Deedle takes a column's type from its first rows and drops later values that do not fit.
let wages = Frame.ReadCsv(fsi.CommandLineArgs[1], inferRows = 0)
let result = Knockoffs.Run(pipeline, wages)

for level in result.Levels do
    let selected = level.Variables |> Seq.filter _.Selected |> Seq.map _.Name
    printfn "%O: %s" level.Kind (String.concat ", " selected)

result.Warnings |> Seq.iter (eprintfn "warning: %s")
