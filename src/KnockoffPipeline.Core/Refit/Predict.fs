/// Works a stored predictor out on new rows.
module internal KnockoffPipeline.Core.Predict

// An operation or a family that has no case is still an error; only numbers outside the enumeration go unmatched.
#nowarn "104"

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A new unit's mean is over those of its rows that have a value.
let private byUnit (known: float[]) (units: int[]) (ofNew: float[]) : float[] =
    let count = Array.fold max (known.Length - 1) units + 1
    let sums, sizes = Array.zeroCreate count, Array.zeroCreate count

    for unit, value in Array.zip units ofNew do
        if unit >= 0 && not (Double.IsNaN value) then
            sums[unit] <- sums[unit] + value
            sizes[unit] <- sizes[unit] + 1.0

    units
    |> Array.map (fun unit ->
        if unit < 0 then nan
        elif unit < known.Length then known[unit]
        else sums[unit] / sizes[unit])

/// The fixed and the random part of each row's linear predictor; NaN where a value that they need is missing.
let linear (predictor: Predictor) (rows: NewRows) : float[] * float[] =
    let results = ResizeArray<float[]>()

    for step in predictor.Steps do
        let parts, values = [| for place in step.Of -> results[place] |], Array.ofSeq step.Values

        match step.Operation with
        | Operation.Input -> rows.Inputs[step.Index]
        | Operation.Is ->
            parts[0]
            |> Array.map (fun x ->
                if Double.IsNaN x then nan
                elif x = values[0] then 1.0
                else 0.0)
        | Operation.Log -> Array.map log parts[0]
        | Operation.Spline ->
            (NaturalSpline(values).At parts[0])[step.Index]
            |> Array.map2 (fun x bent -> if Double.IsNaN x then nan else bent) parts[0]
        | Operation.Sum ->
            let total = Vectors.Filled(rows.Rows, Array.last values)
            parts |> Array.iteri (fun k part -> Vectors.AddScaled(total.AsSpan(), values[k], ReadOnlySpan part))
            total
        | Operation.Product -> Array.map2 (*) parts[0] parts[1]
        | Operation.ByUnit -> byUnit values rows.Units[step.Index] parts[0]
        |> results.Add

    results[results.Count - 2], results[results.Count - 1]

/// From the linear predictor to the response's own scale: a column, or the chance of each category.
let response (predictor: Predictor) (link: float[]) : Column[] =
    let chances (intercept: float) =
        link |> Array.map (fun odds -> 1.0 / (1.0 + exp -(intercept + odds)))

    match predictor.Family with
    | _ when predictor.IsRelative -> [| Column("relative_risk", Array.map exp link) |]
    | Family.Gaussian -> [| Column("response", link) |]
    | Family.Binomial -> [| Column("response", chances 0.0) |]
    | Family.Poisson
    | Family.Cox -> [| Column("response", Array.map exp link) |]
    | Family.Ordinal ->
        [| infinity; yield! predictor.Thresholds; -infinity |]
        |> Array.map chances
        |> Array.pairwise
        |> Array.mapi (fun k (reaching, exceeding) ->
            Column("p_" + predictor.Categories[k], Array.map2 (-) reaching exceeding))
