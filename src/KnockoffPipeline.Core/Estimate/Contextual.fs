/// A contextual effect is a mean's coefficient less that of the same term at the next level in (Mundlak, 1978).
module internal KnockoffPipeline.Core.Contextual

open KnockoffPipeline.Numerics

let private isSame (term: Term) (other: Term) : bool =
    term.Name = other.Name
    && term.Width = other.Width
    && Array.forall2 (fun (a: Coded) (b: Coded) -> a.Label = b.Label) term.Columns other.Columns

/// Sets aside the means that have no coefficient of their own at the inner level. One that determines another term there
/// has none: it carries that term's effect too.
let prune (inner: Settled) (regression: Regression) : Regression =
    let data = inner.Regression.Data

    let carriers =
        data.Findings
        |> List.collect (function
            | Finding.LeftOut(_, Omission.DeterminedBy(terms, _))
            | Finding.PartlyDetermined(_, Omission.DeterminedBy(terms, _)) -> terms
            | _ -> [])

    let hasInner (term: Term) =
        Result.isOk inner.Choice
        && inner.Regression.Estimates.IsSome
        && Array.exists (isSame term) data.Terms
        && not (List.contains term.Name carriers)

    regression
    |> Screen.setAside
        [
            for term in regression.Data.Terms do
                if term.IsMean && not (hasInner term) then
                    term.Name, Omission.NoInnerEffect
        ]

/// Both fits are the model's own, and every mean of the outer one has its like in the inner.
let apply (inner: Fit) (fit: Fit) : Fit =
    let partners =
        fit.Terms
        |> Array.map (fun term -> if term.IsMean then Array.tryFindIndex (isSame term) inner.Terms else None)

    let sources =
        (partners, fit.Variables)
        ||> Array.map2 (fun partner variable ->
            partner
            |> Option.fold (fun _ place -> Fits.columnsOf inner.Variables[place]) (Array.create variable.Width -1))
        |> Array.concat

    let spread (values: float[]) =
        sources |> Array.map (fun j -> if j < 0 then 0.0 else values[j])

    let spreadColumns (rows: int) (matrix: float[][]) =
        sources |> Array.map (fun j -> if j < 0 then Array.zeroCreate rows else matrix[j])

    let spreadBoth (matrix: float[][]) =
        spreadColumns matrix.Length matrix |> Array.map spread

    let degreesOf (all: float[]) =
        partners |> Array.map (Option.fold (fun _ place -> all[place]) infinity)

    let sumOf (own: float[][], ownDegrees: float[]) (more: float[][], moreDegrees: float[]) =
        fit.Variables
        |> Array.mapi (fun k variable -> Covariance.degreesOfSum variable [ own, ownDegrees[k]; more, moreDegrees[k] ])

    let sandwich (theirs: RobustVariance) =
        let alone =
            lazy
                (RobustCovariance(spreadBoth theirs.Covariance.Value.Matrix, degreesOf theirs.Covariance.Value.Freedom))

        let influences = lazy (spreadColumns theirs.Influences.Value[0].Length theirs.Influences.Value)

        match fit.Sandwiches |> List.tryFind (fun own -> own.By = theirs.By) with
        | None -> { theirs with Covariance = alone; Influences = influences }
        | Some own ->
            let differences = lazy (Array.map2 (Array.map2 (-)) own.Influences.Value influences.Value)

            // Both variances come from the same units, so together they have no more degrees of freedom than the better.
            let covariance () =
                let first, second = own.Covariance.Value, alone.Value
                let degrees = sumOf (first.Matrix, first.Freedom) (second.Matrix, second.Freedom)

                RobustCovariance(
                    CrossProducts.Gram differences.Value,
                    Array.map2 min degrees (Array.map2 max first.Freedom second.Freedom)
                )

            { own with Covariance = lazy (covariance ()); Influences = differences }

    let added = spreadBoth inner.Covariance.Value

    { fit with
        Record = fit.Record.Reaching(Seq.toArray inner.Record.AtLimit)
        Noise = Known
        Degrees = sumOf (fit.Covariance.Value, fit.Degrees) (added, degreesOf inner.Degrees)
        Sandwiches =
            List.map sandwich inner.Sandwiches
            @ (fit.Sandwiches
               |> List.filter (fun own -> inner.Sandwiches |> List.forall (fun theirs -> theirs.By <> own.By)))
        Cautious = fit.Cautious + inner.Cautious
    }
    |> Fits.withMoments
        (Array.map2 (-) fit.Estimates (spread inner.Estimates))
        (Array.map2 (Array.map2 (+)) fit.Covariance.Value added)
