/// Takes a wide level's coefficients from the scale of the working response to that of the family's link.
module internal KnockoffPipeline.Core.WorkingScale

open KnockoffPipeline.Model

/// A fit that leaves less of the variance than this all but separates the outcomes, and the slope then tends to 0.
let private leastLeft = 0.2

/// The slope between the two scales needs the variance given all effects. That is the rows', from their own fit if they are
/// wide too, or else the level's own.
let onLink
    (context: RunContext)
    (decomposed: Decomposed)
    (ofRows: Lazy<SparseFit option>)
    (own: SparseFit)
    : SparseFit * Finding list =
    let data, rows = decomposed.Data, decomposed.Strata.Head

    let fitRows () =
        match (Screen.run (Strata.rearrange rows.Adjust [||] rows)).Freedom with
        | freedom when freedom < Wide.leastFreedom -> None
        | freedom ->
            Sparse.fit context { rows with Stratum = { rows.Stratum with IsWide = true } } freedom
            |> fst
            |> Result.toOption

    if data.IsLinear then
        own, []
    else
        let inner = ofRows.Value |> Option.orElseWith fitRows |> Option.defaultValue own
        let further = Option.orElse data.Event data.Trials |> Option.map data.Values
        let slope = (Families.rules data.Family).Slope (data.ResponseView.Whole()) further
        let used = slope (max inner.Variance (leastLeft * inner.Total))
        Sparse.divided used own, (if used > slope inner.Variance then [ Finding.Separated ] else [])
