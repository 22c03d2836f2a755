namespace KnockoffPipeline.Core

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A model, as the selection and the refit both describe it to an estimator.
type internal Model =
    {
        /// The response with its family, the weights, and the groupings whose units are independent.
        Data: Dataset
        /// The fixed terms by stratum, innermost first. Estimates are wanted of each one's terms, and not of its adjusters.
        Parts: Regression list
        /// The groupings that are to have a random intercept: innermost first, and then the crossed. None if the strata
        /// absorb them.
        Random: Partition list option
        /// Of some of those groupings.
        Slopes: Slopes list
        /// Whether crossed groupings or random slopes tie the strata together.
        IsJoint: bool
        /// The fit of a like model, from whose variances a search may start.
        Like: FitRecord option
        /// The grouping whose units are the rows, if the response is constant in them.
        Rows: Partition option
        /// Whether estimates of the intercepts are wanted too.
        Intercepts: bool
        /// Whether a likelihood's jackknife is halved above the rows. The calibrated rule asks for it, and holds back a margin.
        Halves: bool
    }

/// What an estimator returns: any intercepts, and then the terms of each part in turn.
type internal Solved =
    {
        Record: FitRecord
        Intercepts: int
        /// One for each intercept and each term.
        Variables: Variable[]
        Estimates: float[]
        /// The model's own, with degrees of freedom for each variable.
        Covariance: Lazy<float[][]>
        Degrees: float[]
        Sandwiches: RobustVariance list
        /// The coefficients that were given a weak prior, and those that the likelihood does not depend on, which are 0.
        Stabilised: int[]
        Blind: int[]
    }

/// Why a model has no estimates.
[<RequireQualifiedAccess>]
type internal Unfit =
    /// These columns of its terms are determined by those before them.
    | Aliased of columns: int[]
    | TooFewRows
    | TooFewClusters
    | PerfectFit
    | NoMaximum of ranOut: bool

module internal Models =
    /// The groupings that are to have a random intercept, and have several rows in some unit.
    let usable (model: Model) : Partition list =
        defaultArg model.Random [] |> List.filter (fun own -> own.OfRows.Count < model.Data.Places.Length)

    /// What a model asks of an estimator.
    let needs (model: Model) : Feature =
        Estimators.If(model.Data.IsSampled, Feature.SamplingWeights)
        ||| Estimators.If(not model.Data.Crossed.IsEmpty, Feature.Crossed)
        ||| Estimators.If(model.Parts |> List.exists _.Data.Stratum.Serial.IsSome, Feature.Serial)
        ||| Estimators.If(model.Random.IsSome, Feature.RandomEffects)
        ||| Estimators.If(not model.Data.IsSampled && (usable model).Length > 1, Feature.SeveralIntercepts)
        ||| Estimators.If(not model.Slopes.IsEmpty, Feature.Slopes)
        ||| Estimators.If(model.IsJoint, Feature.Joint)

    /// The model of some strata that absorb the groupings' effects.
    let ofParts (data: Dataset) (parts: Regression list) : Model =
        {
            Data = data
            Parts = parts
            Random = None
            Slopes = []
            IsJoint = false
            Like = None
            Rows = None
            Intercepts = false
            Halves = false
        }

    /// One model of all strata. It has a random intercept for each grouping that is crossed, has a level or has slopes, if
    /// some estimator can fit that.
    let withRandom (model: Model) : Model =
        let data, slopes = model.Data, Slopes.fitted model.Data
        let joint = { model with IsJoint = not (data.Crossed.IsEmpty && slopes.IsEmpty) }
        let nested = data.Nesting |> List.filter (fun own -> own.Level.IsSome || Slopes.areOf data own)

        let mixed =
            { joint with
                Random = Some(nested @ data.Crossed |> List.filter (fun own -> own.OfRows.Count > 1))
                Slopes = slopes
            }

        if
            not data.Nesting.IsEmpty
            && data.ClusterKind = ClusterKind.Sample
            && Estimators.Allow(data.Family, needs mixed)
        then
            mixed
        else
            joint

    /// A variable for each of so many intercepts, and for each term.
    let variables (intercepts: int) (model: Model) : Variable[] =
        [|
            yield! Array.create intercepts 1
            for part in model.Parts do
                yield! part.Data.Terms |> Array.map _.Width
        |]
        |> Fits.ofWidths

    /// For each unit of one grouping, the unit of an outer one that holds it.
    let holders (inner: Partition) (outer: Partition) : Clustering = outer.OfRows.Holding inner.OfRows

    /// A column in its stratum's rows, as a model of all rows takes it.
    let own (part: StratumData) (key: string) : ColumnView =
        Frames.view (defaultArg part.Plain part.Frame) key

    /// A column of a stratum of nested units, with a value for each unit of a grouping that is those or lies in them.
    let byUnit (inner: Partition) (part: StratumData) (key: string) : ColumnView =
        match part.Partition.Value with
        | units when units = inner -> own part key
        | units -> (own part key).Pick (holders inner units).OfRow

    /// A column with a value for each of a model's rows: in the order of the file, or of the units that are the rows.
    let inRows (data: Dataset) (rows: Partition option) (part: StratumData) (key: string) : float[] =
        let values = (own part key).Whole()

        let spread =
            match part.Partition, data.Nesting with
            | Some units, _ -> Matrices.Pick(values, units.OfRows.OfRow)
            | None, [] -> values
            | None, clusters :: _ ->
                let unsorted = Array.zeroCreate values.Length
                clusters.OfRows.Order |> Array.iteri (fun place row -> unsorted[row] <- values[place])
                unsorted

        rows |> Option.fold (fun _ units -> units.OfRows.Means spread) spread

    /// Some of the variables, in the order given. The first are the intercepts, if there are any.
    let pick (intercepts: int) (places: int[]) (solved: Solved) : Solved =
        let columns = places |> Array.collect (fun place -> Fits.columnsOf solved.Variables[place])

        let among (some: int[]) =
            some |> Array.map (fun j -> System.Array.IndexOf(columns, j)) |> Array.filter (fun j -> j >= 0)

        { solved with
            Intercepts = intercepts
            Variables = places |> Array.map (fun place -> solved.Variables[place].Width) |> Fits.ofWidths
            Estimates = Matrices.Pick(solved.Estimates, columns)
            Covariance = lazy (Matrices.Submatrix(solved.Covariance.Value, columns))
            Degrees = Matrices.Pick(solved.Degrees, places)
            Sandwiches = solved.Sandwiches |> List.map (Sandwich.pick places columns)
            Stabilised = among solved.Stabilised
            Blind = among solved.Blind
        }
