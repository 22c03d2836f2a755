namespace KnockoffPipeline.Core

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A robust covariance of a fit's coefficients, by one grouping whose units are independent.
type internal RobustVariance =
    {
        /// The grouping; empty if each row stands alone.
        By: string
        /// With degrees of freedom for each variable.
        Covariance: Lazy<RobustCovariance>
        /// A column for each coefficient and a row for each unit. Their Gram matrix is the covariance.
        Influences: Lazy<float[][]>
    }

/// What is known of σ², the scale of a fit's problem.
type internal Noise =
    /// The least-squares residual sum, with the dimension of the space in which y lies.
    | Estimated of residualSquares: float * freedom: int
    | Known

/// A level's rows, for plugins that need them.
type internal FitRows =
    {
        Stratum: Stratum
        Terms: Term[]
        Variables: Variable[]
        /// The fixed columns (any constant, and the adjusters), the terms', and y.
        Sums: RowProblem
        FixedCount: int
        Absorb: (float[] option -> IAbsorption) option
        /// The terms' least squares, and the dimension that is left, once the fixed and the absorbed effects are taken out.
        Problem: GramProblem
        Freedom: int
        /// None when there are no residual degrees of freedom.
        Estimates: float[] option
    }

/// All that knockoffs need of a level: an estimate b, its covariance V, and degrees of freedom.
type internal Fit =
    {
        Stratum: Stratum
        Terms: Term[]
        /// The terms as plugins see them.
        Variables: Variable[]
        Record: FitRecord
        Estimates: float[]
        Covariance: Lazy<float[][]>
        /// G = σ²V⁻¹ and c = Gb: the least-squares problem whose estimate is b, with the covariance V.
        Problem: Lazy<GramProblem>
        Scale: float
        Noise: Noise
        /// For each variable, the degrees of freedom of its part of V.
        Degrees: float[]
        /// How many times too often its test may reject, since the sandwich knows nothing of dependence within units.
        Excess: float[]
        IsRobust: bool
        /// Their sum is the robust covariance.
        Sandwiches: RobustVariance list
        /// The terms whose robust variance is not to be trusted below the model's.
        Cautious: Set<string>
    }

/// A wide level. Its columns and residuals are weighted, and free of all that is absorbed or adjusted for.
type internal SparseFit =
    {
        Stratum: Stratum
        Terms: Term[]
        /// Each variable's columns are orthonormal. A group has only its leading principal components.
        Design: Design
        /// For each variable, what takes their coefficients to its own columns', on the link's scale; none for a group.
        Back: float[][][]
        /// The variables that a scaled lasso keeps. Its residuals come first, and then those of the fit without each of these.
        Support: int[]
        Residuals: float[][]
        Converged: bool
        /// The response less its least-squares fit on the support, and the variance of that.
        Noise: float[]
        Variance: float
        /// That of the response itself.
        Total: float
        /// The independent units, each with the factor that a sandwich over them needs.
        Units: struct (Clustering * float)[]
        /// Each variable's largest correlation with the response.
        Marginal: float[]
    }

/// What a method is given of a level.
[<RequireQualifiedAccess>]
type internal Form =
    | Moments of Fit
    | Rows of FitRows
    | Sparse of SparseFit

/// A level with the method that is to judge it.
type internal Plan =
    {
        Form: Form
        Method: Method
        Draws: int
        IsFallback: bool
    }

    member private this.Layout: Stratum * Term[] * Variable[] =
        match this.Form with
        | Form.Moments fit -> fit.Stratum, fit.Terms, fit.Variables
        | Form.Rows rows -> rows.Stratum, rows.Terms, rows.Variables
        | Form.Sparse fit -> fit.Stratum, fit.Terms, fit.Design.Variables :?> Variable[]

    member this.Stratum: Stratum = let stratum, _, _ = this.Layout in stratum

    member this.Terms: Term[] = let _, terms, _ = this.Layout in terms

    member this.Variables: Variable[] = let _, _, variables = this.Layout in variables

    /// A rule that goes by p-values has one, unless the level is wide.
    member this.Fit: Fit option =
        match this.Form with
        | Form.Moments fit -> Some fit
        | _ -> None

    member this.Record: FitRecord option =
        match this.Form with
        | Form.Moments fit -> Some fit.Record
        | Form.Rows _ -> None
        | Form.Sparse fit ->
            Some(
                FitRecord(Fitting.ScaledLasso, Correction.Leverage)
                    .Reaching(if fit.Converged then [||] else [| Solver.Lasso |])
            )

    member this.IsRobust: bool = this.Form.IsSparse || this.Fit |> Option.exists _.IsRobust

/// A level's fits, ready for knockoffs.
type internal Fitted =
    {
        Rule: Rule
        /// In the order of the results. A plan may have them in another, or lack some.
        Terms: Term[]
        /// The rules that go by p-values pool the completed data sets into one plan, unless the level is wide. Otherwise each has its own, unless
        /// nothing can be selected in it.
        Plans: Plan option list
        /// 0 if nothing was imputed.
        Imputations: int
    }

    member this.First: Plan = this.Plans.Head.Value

/// What a stage has made of one level, or why nothing can be selected there.
type internal AtLevel<'T> =
    {
        Stratum: Stratum
        Value: Result<'T, Impasse>
        LeftOut: (string * Omission) list
        Findings: Finding list
    }

    member this.Map(stage: 'T -> 'U) : AtLevel<'U> =
        {
            Stratum = this.Stratum
            Value = Result.map stage this.Value
            LeftOut = this.LeftOut
            Findings = this.Findings
        }

module internal Fits =
    let byPValues (rule: Rule) : bool =
        rule = Rule.Calibrated || rule = Rule.TTest

    let variables (terms: Term[]) : Variable[] =
        terms
        |> Array.mapFold (fun start term -> Variable(term.Name, term.Shape, start, term.Width), start + term.Width) 0
        |> fst

    let columnsOf (variable: Variable) : int[] =
        Array.init variable.Width ((+) variable.Start)

    /// Variables of these widths, one after another.
    let ofWidths (widths: int[]) : Variable[] =
        widths
        |> Array.mapFold (fun start width -> Variable("", VariableKind.Numeric, start, width), start + width) 0
        |> fst

    let groups (variables: Variable[]) : ColumnGroup[] =
        variables |> Array.map (fun variable -> ColumnGroup(variable.Start, variable.Width))

    /// Each variable's diagonal block of a matrix.
    let blocks (variables: Variable[]) (matrix: float[][]) : float[][][] =
        variables |> Array.map (fun variable -> Matrices.Block(matrix, variable.Start, variable.Width))

    /// σ²A⁻¹, which takes G to V and V to G.
    let scaledInverse (scale: float) (matrix: float[][]) : float[][] =
        let inverse = Cholesky(matrix, 1e-15).Inverse()
        inverse |> Array.iter (fun column -> Vectors.Scale(column.AsSpan(), scale))
        inverse

    /// The fit with another estimate and covariance.
    let withMoments (estimates: float[]) (covariance: float[][]) (fit: Fit) : Fit =
        let problem () =
            let gram = scaledInverse fit.Scale covariance
            GramProblem(gram, Matrices.Apply(gram, estimates))

        { fit with
            Estimates = estimates
            Covariance = Lazy<_>.CreateFromValue covariance
            Problem = lazy (problem ())
        }

    /// Some of a fit's terms, in the order given. The others stay in the model.
    let pick (places: int[]) (fit: Fit) : Fit =
        let terms = places |> Array.map (Array.get fit.Terms)
        let columns = places |> Array.collect (fun place -> columnsOf fit.Variables[place])

        { fit with
            Terms = terms
            Variables = variables terms
            Noise = Known
            Degrees = Matrices.Pick(fit.Degrees, places)
            Excess = Matrices.Pick(fit.Excess, places)
            Sandwiches = []
        }
        |> withMoments (Matrices.Pick(fit.Estimates, columns)) (Matrices.Submatrix(fit.Covariance.Value, columns))

    /// The place of each of some terms among a plan's, by name; −1 for one that the plan lacks.
    let placesOf (terms: Term[]) (plan: Plan) : int[] =
        let own = plan.Terms |> Array.mapi (fun place term -> term.Name, place) |> Map.ofArray
        terms |> Array.map (fun term -> defaultArg (own.TryFind term.Name) -1)

    /// Takes a value for each of a plan's terms to one for each of the given terms. One that the plan lacks gets 0.
    let aligner (terms: Term[]) (plan: Plan) : float[] -> float[] =
        let places = placesOf terms plan

        fun values ->
            let aligned = Array.zeroCreate places.Length

            for j in 0 .. places.Length - 1 do
                if places[j] >= 0 then
                    aligned[j] <- values[places[j]]

            aligned
