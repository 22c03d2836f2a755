/// Products of two terms. Both are centred first, so that no selection depends on their origins.
module internal KnockoffPipeline.Core.Products

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// The product of each of the first columns with each of the second.
let private pairs (first: float[][]) (second: float[][]) : float[][] =
    [|
        for a in first do
            for b in second do
                let product = Array.zeroCreate a.Length
                Vectors.ShiftAndMultiply(product.AsSpan(), ReadOnlySpan a, 0.0, ReadOnlySpan b)
                product
    |]

/// A term less its means, which are weighted if there are sampling weights.
let centred (weights: float[] option) (term: Recipe) : Recipe =
    let centre (column: Coded, view: ColumnView) =
        let values = view.Whole()
        let mean = Vectors.Mean(values, Option.toObj weights)
        column, values |> Array.map (fun value -> value - mean) |> ColumnView.Of

    { term with Columns = Array.map centre term.Columns }

/// The product of two centred terms.
let make (first: Recipe) (second: Recipe) : Recipe =
    let step (column: Coded) =
        column.Units |> Option.fold (fun _ -> snd) 1.0

    // A product is in the units of both columns, so a dummy for two numbers compares nothing unless they are 1 apart.
    let coded ((a: Coded, _), (b: Coded, _)) =
        let label = a.Label + ":" + b.Label
        let contrasts = [ a; b ] |> List.filter (fun own -> step own = 1.0) |> List.choose _.Contrast

        {
            Key = label
            Label = label
            Contrast = if contrasts.IsEmpty then None else Some(String.Join("; ", contrasts))
            Units = if step a * step b = 1.0 then None else Some(0.0, step a * step b)
        }

    {
        Name = first.Name + ":" + second.Name
        Kind = TermKind.Product
        Purpose = Purpose.Candidate
        Members = [ first.Name; second.Name ]
        Given = VariableKind.Numeric
        Columns =
            Array.zip
                (Array.allPairs first.Columns second.Columns |> Array.map coded)
                (pairs first.Values second.Values |> Array.map ColumnView.Of)
        Factors = Some(first, second)
    }

/// A term in a stratum's rows: as its deviations from what the stratum absorbs, and as what it absorbs.
type Halves = { Deviations: float[][]; Absorbed: float[][] }

/// Where both terms vary, the product of their deviations is the candidate: the plain product would carry their
/// means (Giesselmann and Schmidt-Catran, 2022). Returns it with the two products that do carry them.
let ofDeviations (first: Halves) (second: Halves) : float[][] * float[][] list =
    pairs first.Deviations second.Deviations,
    [ pairs first.Deviations second.Absorbed; pairs first.Absorbed second.Deviations ]

/// What follows a product's label in that of the carrier that goes through one term's mean.
let throughMean (term: Recipe) : string = " (mean of " + term.Name + ")"
