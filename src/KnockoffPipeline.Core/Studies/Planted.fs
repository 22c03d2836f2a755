namespace KnockoffPipeline.Core

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// How one level fared with planted effects.
type internal PlantedVerdict =
    {
        /// The level's result in the first run, which shows the method.
        Example: LevelResult
        /// What the target bounds: the number of false selections, their share, or the chance of k of them.
        Rate: Estimate
        /// The effect, in standard errors, that is found four times in five; null if not even the largest was.
        Findable: Nullable<float>
        /// The standard error of each term that has one coefficient.
        StandardErrors: (string * float)[]
    }

/// The check with planted effects. It keeps the user's predictors and the full fit's residuals, turns each independent unit's
/// residuals over at random, and gives a third of the terms an effect. So errors that are tied to a unit's own predictors
/// stay as they are, which decoys cannot show. In the other families it draws the response from the model.
module internal Planted =
    /// In standard errors. The runs take them in turn.
    let sizes: float[] = [| 1.5; 2.5; 3.5; 4.5; 6.0; 9.0 |]

    /// The method for wide levels takes effects to be few.
    let mostIfWide: int = 4

    /// A level's data, ready for effects.
    type private Bed =
        {
            Data: StratumData
            /// The terms that may get an effect.
            Terms: Term[]
            /// Scaled up for what the fit took from them.
            Residuals: float[]
            /// For each term, coefficients in the direction of its estimate that are one standard error long.
            Steps: float[][]
        }

    let private prepare (context: RunContext) (estimation: Estimation) : Bed option =
        let regression = estimation.Regression.Value

        let step (estimates: float[]) (variable: Variable) (covariance: float[][]) =
            let b = Array.sub estimates variable.Start variable.Width
            let along = if Array.forall ((=) 0.0) b then Vectors.Filled(b.Length, 1.0) else b
            let length = sqrt (Vectors.Dot(ReadOnlySpan along, ReadOnlySpan(Cholesky(covariance, 1e-15).Solve along)))
            along |> Array.map (fun value -> value / length)

        let ofWide (fit: SparseFit) =
            let data, entrants =
                { regression.Data with Terms = fit.Terms }, (Pipeline.score context estimation.Fitted.Value).Value

            let usable =
                Array.zip fit.Terms (Result.toOption entrants).Value.Entrants.Value |> Array.filter (snd >> _.HasOwn)

            let scale = sqrt (fit.Variance * float regression.Freedom) / Vectors.Norm(ReadOnlySpan fit.Noise)

            let weights =
                data.Weights |> Option.fold (fun _ -> Frames.values data.Frame) (Vectors.Filled(fit.Noise.Length, 1.0))

            {
                Data = data
                Terms = Array.map fst usable
                Residuals = (fit.Noise, weights) ||> Array.map2 (fun noise weight -> scale * noise / sqrt weight)
                Steps =
                    [|
                        for term, own in usable ->
                            step own.Estimates (Fits.ofWidths [| term.Width |] |> Array.head) own.Covariance
                    |]
            }

        match estimation.Fitted.Value.Value with
        | Ok { Plans = Some { Form = Form.Sparse fit } :: _ } ->
            Some(ofWide fit) |> Option.filter (fun bed -> bed.Terms.Length > 0)
        | Ok fitted when regression.ResidualFreedom > 0 && regression.Data.Stratum.Units > 1 ->
            let variables, estimates, covariance =
                match fitted.First.Form with
                | Form.Moments fit -> fit.Variables, fit.Estimates, fit.Covariance.Value
                | _ ->
                    let own = LeastSquares.ofTerms context regression
                    own.Variables, own.Estimates, own.Covariance.Value

            let steps = Array.map2 (step estimates) variables (Fits.blocks variables covariance)
            let byName = Array.zip (variables |> Array.map _.Name) steps |> Map.ofArray

            Some
                {
                    Data = regression.Data
                    Terms = regression.Data.Terms
                    Residuals = LeastSquares.residuals regression
                    Steps = regression.Data.Terms |> Array.map (fun term -> byName[term.Name])
                }
        | _ -> None

    /// The stratum with a response that has effects of one size for some of its terms, and none for the rest.
    let private sow (context: RunContext) (rng: Rng) (size: float) (chosen: int[]) (bed: Bed) : StratumData =
        let data, units = bed.Data, bed.Data.Blocks.Head.Clusters
        let signs = Array.init units.Count (fun _ -> if rng.NextCoin() then 1.0 else -1.0)
        let response = bed.Residuals |> Array.mapi (fun row residual -> signs[units.OfRow[row]] * residual)

        for place in chosen do
            for key, step in Array.zip bed.Terms[place].Keys bed.Steps[place] do
                Vectors.AddScaled(response.AsSpan(), size * step, ReadOnlySpan(Frames.values data.Frame key))

        data.Absorb
        |> Option.iter (fun make -> (make (Option.map (Frames.values data.Frame) data.Weights)).Apply response)

        Strata.withFrame context (Frames.replace data.Response response data.Frame) data

    /// Where the share of effects that are found, taken as rising with their size, first reaches 0.8.
    let private findable (found: (float * float)[]) : float option =
        Array.scan (fun (_, best) (size, share) -> size, max best share) (0.0, 0.0) found
        |> Array.pairwise
        |> Array.tryFind (fun (_, (_, share)) -> share >= 0.8)
        |> Option.map (fun ((low, below), (high, above)) -> low + (high - low) * (0.8 - below) / (above - below))

    /// Each run's size, the terms that had an effect, and its result.
    let private verdict (bed: Bed) (runs: (float * Set<string> * LevelResult) list) : PlantedVerdict =
        let selected (result: LevelResult) =
            set
                [
                    for variable in result.Variables do
                        if variable.Selected then
                            variable.Name
                ]

        let rate (_, planted, result: LevelResult) =
            StudySummary.errorRate result.Control (selected result - planted).Count (selected result).Count

        let share (_, planted: Set<string>, result) =
            float (Set.intersect planted (selected result)).Count / float planted.Count

        let _, _, example = runs.Head

        {
            Example = example
            Rate = runs |> List.map rate |> List.toArray |> StudySummary.estimate
            Findable =
                runs
                |> List.groupBy (fun (size, _, _) -> size)
                |> List.map (fun (size, alike) -> size, List.averageBy share alike)
                |> List.toArray
                |> findable
                |> Option.toNullable
            StandardErrors =
                [|
                    for term, step in Array.zip bed.Terms bed.Steps do
                        if term.HasSign then
                            term.Name, abs step[0]
                |]
        }

    /// The levels' estimations with a response from the family's model, which has effects of one size for some of one level's terms.
    let private redraw
        (context: RunContext)
        (settings: PipelineSettings)
        (loaded: Loaded)
        (record: FitRecord)
        (rng: Rng, size: float, chosen: int[], bed: Bed)
        : Estimation list =
        let data, own = loaded.Datasets.Head, bed.Data
        let effects = Array.zeroCreate data.Places.Length

        for place in chosen do
            for key, step in Array.zip bed.Terms[place].Keys bed.Steps[place] do
                Vectors.AddScaled(effects.AsSpan(), size * step, ReadOnlySpan(Models.inRows data None own key))

        let kept = PlantedResponse.draw rng data loaded.Tables.Head record effects

        { loaded with
            Tables = [ kept.Table ]
            Datasets = Load.code settings kept.Places [ kept.Table ]
        }
        |> Decompose.run context settings
        |> Estimate.run context settings false

    /// A drawn response has less noise than one that departs from the model. This is the ratio of their standard errors.
    let private shrinkage (real: Bed) (drawn: Bed option) : float =
        let errors (bed: Bed) =
            Array.zip bed.Terms bed.Steps
            |> Array.map (fun (term, step) -> term.Name, sqrt (Array.sumBy (fun value -> value * value) step))

        let others = drawn |> Option.fold (fun _ -> errors >> Map.ofArray) Map.empty

        match
            errors real
            |> Array.choose (fun (name, error) -> others.TryFind name |> Option.map (fun own -> own / error))
        with
        | [||] -> 1.0
        | ratios -> OrderStatistics.At(ratios, ratios.Length / 2)

    /// On the first completed data set. A level that leaves no residuals has no runs.
    let private plant
        (context: RunContext)
        (settings: PipelineSettings)
        (sizes: float[])
        (runs: int)
        (loaded: Loaded)
        : (Bed * (float * Set<string> * LevelResult) list) list =
        let decomposed = Decompose.run context settings { loaded with Datasets = [ loaded.Datasets.Head ] } |> List.head
        let estimations = Estimate.run context settings false [ decomposed ]
        let beds = List.map (prepare context) estimations

        let drawn =
            (estimations, beds)
            ||> List.mapi2 (fun place estimation bed ->
                match bed, estimation.Fitted.Value.Value with
                | Some real, Ok fitted when
                    (if real.Data.Stratum.IsWide then
                         not decomposed.Data.IsLinear
                     else
                         real.Data.Stratum.IsJoint && fitted.First.Fit.IsSome)
                    ->
                    let draw (quiet: RunContext) =
                        redraw quiet settings loaded fitted.First.Record.Value >> List.item place

                    let empty = draw context (context.Key.With("no effects").Open(), 0.0, [||], real)
                    Some(draw, shrinkage real (prepare context empty))
                | _ -> None)

        let atLevel (quiet: RunContext) (size: float) (place: int) (bed: Bed) =
            let rng, terms = quiet.Key.With(int64 place).Open(), bed.Terms

            let chosen =
                rng.Permutation terms.Length
                |> Array.take (
                    Math.Clamp(
                        (terms.Length + 1) / 3,
                        1,
                        (if bed.Data.Stratum.IsWide then mostIfWide else terms.Length)
                    )
                )

            // A contextual effect is a difference from the level inside, which must then have no effects of its own.
            let stratum (other: int) (own: Bed option) (data: StratumData) =
                if other = place then
                    sow quiet rng size chosen bed
                elif bed.Data.Stratum.Contextual then
                    own |> Option.fold (fun _ -> sow quiet rng 0.0 [||]) data
                else
                    data

            let estimation =
                match drawn[place] with
                | Some(draw, scale) -> draw quiet (rng, scale * size, chosen, bed)
                | None ->
                    [ { decomposed with Strata = List.mapi2 stratum beds decomposed.Strata } ]
                    |> Estimate.run quiet settings false
                    |> List.item place

            size,
            set [ for k in chosen -> terms[k].Name ],
            Pipeline.score quiet estimation.Fitted.Value |> Pipeline.decide quiet settings [] estimation

        let usable =
            beds |> List.indexed |> List.choose (fun (place, bed) -> bed |> Option.map (fun found -> place, found))

        Runs.repeat context "planted effects" runs (fun quiet run ->
            [ for place, bed in usable -> atLevel quiet sizes[run % sizes.Length] place bed ])
        |> List.transpose
        |> List.zip (List.map snd usable)

    /// For each level, each run's size of effect, the terms that had one, and its result.
    let trials
        (context: RunContext)
        (settings: PipelineSettings)
        (sizes: float[])
        (runs: int)
        (loaded: Loaded)
        : (float * Set<string> * LevelResult) list list =
        plant context settings sizes runs loaded |> List.map snd

    let check (context: RunContext) (settings: PipelineSettings) (runs: int) (loaded: Loaded) : PlantedVerdict list =
        [ for bed, results in plant context settings sizes runs loaded -> verdict bed results ]
