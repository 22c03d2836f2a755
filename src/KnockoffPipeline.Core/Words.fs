/// Numbers and names as they stand in sentences.
module internal KnockoffPipeline.Core.Words

open System
open System.Globalization
open KnockoffPipeline.Model

/// Composite formatting with {0}, {1}. Unlike F# interpolation it needs no reflection, which matters at start-up.
let fill (template: string) (values: obj list) : string =
    String.Format(CultureInfo.InvariantCulture, template, List.toArray values)

let number (value: float) : string = fill "{0:0.###}" [ value ]

let percent (share: float) : string = fill "{0:0.#}%" [ 100.0 * share ]

/// "1 row", "1,500 rows".
let count (amount: int) (noun: string) : string =
    fill "{0:N0} {1}{2}" [ amount; noun; (if amount = 1 then "" else "s") ]

/// "a, b and c", cut short after eight.
let series (items: string seq) : string =
    match Seq.toArray items with
    | [| only |] -> only
    | all when all.Length > 8 -> fill "{0} and {1} more" [ String.Join(", ", all[..6]); all.Length - 7 ]
    | all -> String.Join(", ", all[.. all.Length - 2]) + " and " + Array.last all

let names (items: string seq) : string =
    items |> Seq.map (fun name -> "'" + name + "'") |> series

let level (level: Level) : string = level.Name

/// A sentence about one level.
let atLevel (which: Level) (sentence: string) : string =
    "At the " + level which + " level, " + sentence
