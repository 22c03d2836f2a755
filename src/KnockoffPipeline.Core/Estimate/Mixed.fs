/// The estimator of models with any nested and crossed random intercepts and slopes: REML for the linear model, and
/// Laplace's approximation for the logit and log models.
module internal KnockoffPipeline.Core.Mixed

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A model's fixed part, ready for any random terms.
type private Prepared =
    {
        Method: Fitting
        Intercepts: int
        /// The intercepts and columns that are fitted, what was taken off each, and those of all that have a prior.
        Kept: int[]
        Centres: float[]
        Stabilised: int[]
        /// Some units of the data's rows, among the rows that are fitted.
        Among: Clustering -> Clustering
        /// Null if the numbers are beyond computing.
        Search: RandomTerm[] -> EffectOptions -> EffectFit
        Estimates: EffectFit -> float[]
    }

let private linear (context: RunContext) (model: Model) : Result<Prepared, Unfit> =
    let all = Joint.rows context model

    Joint.independent all
    |> Result.map (fun kept ->
        let rows = all.Keep(Array.append kept [| all.Columns.Length - 1 |])

        {
            Method = Fitting.Reml
            Intercepts = 1
            Kept = kept
            Centres = rows.Shifts
            Stabilised = [||]
            Among = Joint.sorted model.Data
            Search = fun terms options -> LinearEffects.Fit(rows, EffectDesign terms, options)
            Estimates = fun found -> Joint.uncentred rows found.Coefficients
        })

let linkRows (data: Dataset) : LinkRows =
    let trials = data.Trials |> Option.map (data.Values >> Joint.sort data) |> Option.toObj
    LinkRows((Families.rules data.Family).Likelihood.Value, Joint.sort data (data.ResponseView.Whole()), trials)

let offset (data: Dataset) (rows: LinkRows) : float[] =
    data.Offset |> Option.map (fun key -> rows.Spread(Joint.sort data (data.Values key))) |> Option.toObj

/// The marginal model comes first. It is concave, so it shows any separation, and it gives the start.
let private link (context: RunContext) (model: Model) : Result<Prepared, Unfit> =
    let data = model.Data

    let allWanted (part: Regression) =
        { part with
            Data = { part.Data with Adjust = [||]; Terms = Array.append part.Data.Adjust part.Data.Terms }
        }

    let prepare (marginal: Solved) =
        let rows, given, cuts = linkRows data, Joint.columns model, marginal.Intercepts
        let kept = Array.init marginal.Estimates.Length id |> Array.except marginal.Blind
        let centres = kept |> Array.map (fun j -> if j < cuts then 0.0 else given[j - cuts].Mean null)

        let columns =
            (kept, centres)
            ||> Array.map2 (fun j centre ->
                if j < cuts then rows.Intercepts[j] else rows.Spread(given[j - cuts].Whole(), centre))

        let estimates = Matrices.Pick(marginal.Estimates, kept)
        let shift = Array.map2 (*) estimates centres |> Array.sum

        let precision (j: int) =
            if Array.contains j marginal.Stabilised then
                pown (LikelihoodModel.Span(given[j - cuts].Whole()) / LikelihoodModel.PriorSd) 2
            else
                0.0

        let search (terms: RandomTerm[]) (options: EffectOptions) =
            let design = EffectDesign [| for term in terms -> rows.Spread term |]

            LaplaceEffects(
                LaplaceProblem(rows, columns, design, Offset = offset data rows, Precisions = Array.map precision kept),
                options
            )
                .Fit(estimates |> Array.mapi (fun j estimate -> if j < cuts then estimate + shift else estimate))

        {
            Method = Fitting.Laplace
            Intercepts = cuts
            Kept = kept
            Centres = centres
            Stabilised = marginal.Stabilised
            Among = fun units -> (Joint.sorted data units).OfRows rows.Sources
            Search = search
            Estimates = _.Coefficients
        }

    Joint.marginal data.Nesting.Head.OfRows { model with Parts = List.map allWanted model.Parts; Intercepts = true }
    |> Likelihood.fit context
    |> Result.map prepare

let private solved
    (context: RunContext)
    (model: Model)
    (prepared: Prepared)
    (terms: Scaled[])
    (found: EffectFit)
    : Solved =
    let data, kernel = model.Data, lazy (CrossedSandwich.Of found)
    let effects = Array.zip (terms |> Array.map _.Units) (Array.mapi (RandomTerms.describe found) terms) |> dict

    let record =
        FitRecord(
            prepared.Method,
            Correction.Cr2,
            Random =
                [| for own in List.rev data.Nesting @ data.Crossed |> List.filter effects.ContainsKey -> effects[own] |],
            SdResidual = (if data.IsLinear then System.Nullable(sqrt found.Variance) else System.Nullable()),
            AboveModel = true,
            AtLimit =
                [|
                    if found.Stop <> LikelihoodStop.Converged then
                        Solver.Variances
                    if not found.State.Factor.Converged then
                        Solver.CrossedEffects
                |]
        )

    Joint.solution model prepared.Intercepts prepared.Kept prepared.Centres (fun (variables: Variable[], pools) ->
        let freedom = kernel.Value.Freedom(float (max 1 (data.Places.Length - prepared.Kept.Length)))
        let degrees = variables |> Array.map (fun own -> Array.sub freedom own.Start own.Width |> Array.min)

        let testify (units: Clustering) =
            kernel.Value.By(prepared.Among units, Fits.groups variables, context.Parallel)

        {
            Record = record
            Intercepts = prepared.Intercepts
            Variables = variables
            Estimates = prepared.Estimates found
            Covariance = lazy found.Covariance
            Degrees = degrees
            Sandwiches = [ Multiway.sandwich data (variables, pools) (lazy (kernel.Value.Model, degrees)) testify ]
            Stabilised = prepared.Stabilised
            Blind = [||]
        })

/// A grouping whose variance grows without bound is left to the robust variances, and the rest are fitted again.
[<TailCall>]
let rec private settle
    (context: RunContext)
    (model: Model)
    (prepared: Prepared)
    (groupings: Partition list, dropped: DroppedEffect list)
    : Result<Solved, Unfit> * DroppedEffect list =
    let terms = RandomTerms.make model groupings
    let start = model.Like |> Option.bind (fun like -> RandomTerms.roots like terms) |> Option.toObj

    let without (why: NoIntercept) (some: Partition list) =
        List.except some groupings, dropped @ [ for own in some -> DroppedEffect(own.Name, why) ]

    if groupings.IsEmpty then
        Marginal.fit context model, dropped
    else
        match prepared.Search (terms |> Array.map _.Term) (EffectOptions(context.Parallel, Start = start)) with
        | null -> settle context model prepared (without NoIntercept.Unsettled groupings)
        | found when found.Stop = LikelihoodStop.Diverged ->
            settle context model prepared (without NoIntercept.Unbounded [ terms[found.Widest].Units ])
        | found -> Ok(solved context model prepared terms found), dropped

let fit (context: RunContext) (model: Model) : Result<Solved, Unfit> =
    let data, usable = model.Data, Models.usable model
    let response = data.ResponseView.Whole()

    // A linear model would have no residuals beside the effects of units in which the response is constant.
    let exact, groupings = usable |> List.partition (fun own -> data.IsLinear && not (own.OfRows.VariesWithin response))

    let dropped =
        [
            for own in List.except usable model.Random.Value -> DroppedEffect(own.Name, NoIntercept.TooFewMembers)
            for own in exact -> DroppedEffect(own.Name, NoIntercept.Unbounded)
        ]

    (if data.IsLinear then linear context model else link context model)
    |> Result.bind (fun prepared ->
        let outcome, all = settle context model prepared (groupings, dropped)
        outcome |> Result.map (fun found -> { found with Record = found.Record.Without(List.toArray all) }))
