/// The estimator of crossed designs in which no mixed model is right: under sampling weights, and for Cox's model. It fits
/// all rows as if they were independent, and leaves the groupings to the robust variances.
module internal KnockoffPipeline.Core.Marginal

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

let private withSandwich (data: Dataset) (pools: int[]) (by: Clustering -> RobustVariance) (solved: Solved) : Solved =
    let testify (units: Clustering) =
        Multiway.whole solved.Covariance.Value (by units).Covariance.Value

    { solved with
        Record = solved.Record.RaisedAboveModel()
        Sandwiches =
            [
                Multiway.sandwich
                    data
                    (solved.Variables, pools)
                    (lazy (solved.Covariance.Value, solved.Degrees))
                    testify
            ]
    }

let private linear (context: RunContext) (model: Model) : Result<Solved, Unfit> =
    let all = Joint.rows context model

    let solve (kept: int[]) =
        let sums = all.Keep(Array.append kept [| all.Columns.Length - 1 |])
        let areSampled = not (isNull sums.Weights)

        let rows: LeastSquares.Rows =
            {
                Sums = sums
                Freedom = sums.Rows - kept.Length
                Independent = []
                AreSampled = areSampled
            }

        Joint.solution model 1 kept sums.Shifts (fun (variables: Variable[], pools) ->
            let by (units: Clustering) =
                Sandwich.ofRows
                    context
                    sums
                    variables
                    areSampled
                    ("", { Clusters = Joint.sorted model.Data units; Inflation = 1.0 })

            let centred = LeastSquares.withIntercept context rows (Array.zeroCreate (kept.Length + 1)) variables
            withSandwich model.Data pools by { centred with Estimates = Joint.uncentred sums centred.Estimates })

    Joint.independent all |> Result.map solve

/// A likelihood gives the influences of one grouping's units at a time.
let private byLikelihood (context: RunContext) (model: Model) : Result<Solved, Unfit> =
    let fitBy (units: Clustering) =
        Likelihood.fit context (Joint.marginal units model)

    let first = Multiway.independent model.Data |> List.tryHead |> Option.defaultValue model.Data.Nesting.Head.OfRows

    // The estimates are the same for each but for rounding, so any that fails can do with the first one's sandwich.
    let by (solved: Solved) (units: Clustering) =
        (if units = first then solved else Result.defaultValue solved (fitBy units)).Sandwiches.Head

    fitBy first
    |> Result.map (fun solved ->
        let _, areWanted, pools = Joint.layout model solved.Intercepts
        withSandwich model.Data (Array.zip areWanted pools |> Array.filter fst |> Array.map snd) (by solved) solved)

let fit (context: RunContext) (model: Model) : Result<Solved, Unfit> =
    if model.Data.IsLinear then linear context model else byLikelihood context model
