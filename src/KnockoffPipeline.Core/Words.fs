/// Numbers and names as they stand in sentences.
module internal KnockoffPipeline.Core.Words

open System
open System.Globalization
open KnockoffPipeline.Model

/// Composite formatting with {0}, {1}. Unlike F# interpolation it needs no reflection, which matters at start-up.
let fill (template: string) (values: obj list) : string =
    String.Format(CultureInfo.InvariantCulture, template, List.toArray values)

/// With some decimals, or with as many more as a small value needs to keep that many digits.
let private digits (decimals: int) (value: float) : string =
    if value <> 0.0 && abs value < 1e-9 then
        fill "{0:0.##e0}" [ value ]
    else
        let zeros = if value = 0.0 then 0 else max 0 (int (ceil (-log10(abs value))) - 1)
        fill ("{0:0." + String('#', decimals + zeros) + "}") [ value ]

let number (value: float) : string = digits 3 value

let percent (share: float) : string = digits 1 (100.0 * share) + "%"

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

/// "'a' (3) and 'b' (1)".
let counted (items: (string * int) seq) : string =
    items |> Seq.map (fun (name, amount) -> fill "'{0}' ({1:N0})" [ name; amount ]) |> series

let capital (sentence: string) : string =
    string (Char.ToUpperInvariant sentence[0]) + sentence.Substring 1

/// A sentence about one level.
let atLevel (which: Level) (sentence: string) : string =
    "At the " + (if which.IsOfColumn then names [ which.Name ] else which.Name) + " level, " + sentence

/// "12 rows", "12 clusters", "12 units of 'school'".
let units (amount: int) (noun: Noun) : string =
    match noun with
    | RowNoun -> count amount "row"
    | ClusterNoun -> count amount "cluster"
    | UnitOf grouping -> count amount "unit" + " of '" + grouping + "'"

/// "rows", "clusters", "units of 'school'".
let plural (noun: Noun) : string = (units 2 noun).Substring 2

/// Why fixed-X knockoffs cannot be made, as a clause.
let shortage (rows: int) (noun: Noun) (freedom: int) (columns: int) : string =
    fill
        "{0} leave {1} degrees of freedom, and fixed-X knockoffs for {2} need at least {3}"
        [ units rows noun; freedom; count columns "column"; 2 * columns + 1 ]
