namespace KnockoffPipeline.Core

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Numerics

/// A stratum with no aliases left, and its least squares, which follow from its sums alone.
type internal Regression =
    {
        Data: StratumData
        Variables: Variable[]
        /// The terms' columns and y, after weighting and with the fixed columns taken out.
        Problem: GramProblem
        /// The dimension of the space that is left once the absorbed effects and the fixed columns are taken out.
        Freedom: int
        /// None when there are no residual degrees of freedom.
        Estimates: float[] option
        ResidualSquares: float
    }

    member this.Width: int = this.Problem.Size

    member this.ResidualFreedom: int = this.Freedom - this.Width

/// Finds the columns that others determine exactly. Of each set of aliases the first is kept and the rest are named.
module internal Screen =
    /// The earlier columns that make up a dependent one.
    let private ingredients (gram: float[][]) (factor: Cholesky) (column: int) : int[] =
        let coefficients = Array.sub factor.Upper[column] 0 column
        factor.SolveUpper(coefficients.AsSpan())

        Array.init column id
        |> Array.filter (fun j -> abs coefficients[j] * sqrt (gram[j][j]) > 1e-4 * sqrt (gram[column][column]))

    /// With more columns than rows every column is a combination of others, so only a copy of one counts.
    let private copies (gram: float[][]) (fixedCount: int) (factor: Cholesky) : int[] option[] =
        let partial = Matrices.PartialOut(gram, fixedCount)
        let fixedColumns = Array.init fixedCount id

        let aliasOf column =
            let j = column - fixedCount

            if j < 0 then
                if factor.IsDependent column then Some [||] else None
            elif partial[j][j] <= Cholesky.AliasTolerance * gram[column][column] then
                Some fixedColumns
            else
                let isCopy i =
                    pown (partial[j][i]) 2 > (1.0 - Cholesky.AliasTolerance) * partial[i][i] * partial[j][j]

                Array.init j id
                |> Array.tryFind (fun i ->
                    partial[i][i] > Cholesky.AliasTolerance * gram[i + fixedCount][i + fixedCount] && isCopy i)
                |> Option.map (fun i -> [| fixedCount + i |])

        Array.init gram.Length aliasOf

    /// For each column, the earlier ones that determine it, if any do.
    let private aliases (gram: float[][]) (fixedCount: int) (dimension: int) : int[] option[] =
        let factor = Cholesky.FindingAliases gram

        if factor.Rank >= dimension then
            copies gram fixedCount factor
        else
            Array.init gram.Length (fun j -> if factor.IsDependent j then Some(ingredients gram factor j) else None)

    /// Why some of a term's columns went, unless only its own others determine them.
    let private explain (owners: string option[]) (term: Term) (causes: int[]) : Omission option =
        let others = causes |> Array.choose (Array.get owners) |> Array.distinct |> Array.except [ term.Name ]
        let byAdjusters = causes |> Array.exists (fun j -> owners[j].IsNone)

        if others.Length = 0 && not byAdjusters then
            None
        else
            Some(Omission.DeterminedBy(List.ofArray others, byAdjusters))

    let private solve (data: StratumData) : Regression =
        let fixedCount = data.FixedCount
        let partial = Matrices.PartialOut(data.Sums.Value.Gram, fixedCount)
        let p, freedom = partial.Length - 1, data.Dimension - fixedCount
        let problem = GramProblem(Matrices.Block(partial, 0, p), Array.sub partial[p] 0 p, partial[p][p])
        let estimates = if freedom > p then Some(Cholesky(problem.Gram, 1e-15).Solve problem.Products) else None

        let explained (b: float[]) =
            Vectors.Dot(ReadOnlySpan b, ReadOnlySpan problem.Products)

        {
            Data = data
            Variables = Fits.variables data.Terms
            Problem = problem
            Freedom = freedom
            Estimates = estimates
            ResidualSquares = estimates |> Option.fold (fun _ b -> max 0.0 (problem.ResponseSquares - explained b)) 0.0
        }

    let run (data: StratumData) : Regression =
        let gram = data.Sums.Value.Gram
        let fixedCount = data.FixedCount
        let found = aliases (Matrices.Block(gram, 0, gram.Length - 1)) fixedCount data.Dimension

        let owners =
            data.Terms
            |> Array.collect (fun term -> Array.create term.Width (Some term.Name))
            |> Array.append (Array.create fixedCount None)

        // Each term without its dependent columns, and what determined those.
        let prune (start: int) (terms: Term[]) =
            (terms, Fits.variables terms)
            ||> Array.map2 (fun term place ->
                let own = Array.sub found (start + place.Start) place.Width
                let kept = Array.zip term.Columns own |> Array.filter (snd >> Option.isNone) |> Array.map fst
                { term with Columns = kept }, own |> Array.choose id |> Array.concat |> explain owners term)

        let remaining = Array.map fst >> Array.filter (fun (term: Term) -> term.Width > 0)
        let terms = prune fixedCount data.Terms

        { Strata.rearrange (remaining (prune data.Constants data.Adjust)) (remaining terms) data with
            LeftOut =
                data.LeftOut
                @ [
                    for term, why in terms do
                        if term.Width = 0 then
                            term.Name, defaultArg why Omission.NoVariation
                ]
            Findings =
                data.Findings
                @ [
                    for term, why in terms do
                        for cause in Option.toList why ->
                            if term.Width = 0 then
                                Finding.LeftOut(term.Name, cause)
                            else
                                Finding.PartlyDetermined(term.Name, cause)
                ]
        }
        |> solve

    /// Moves some terms among the adjusters: still in the model, but not judged.
    let setAside (reasons: (string * Omission) list) (regression: Regression) : Regression =
        let data = regression.Data
        let moved, rest = data.Terms |> Array.partition (fun term -> List.exists (fst >> (=) term.Name) reasons)

        if reasons.IsEmpty then
            regression
        else
            run
                { Strata.rearrange (Array.append data.Adjust moved) rest data with
                    LeftOut = data.LeftOut @ reasons
                    Findings = data.Findings @ List.map Finding.LeftOut reasons
                }
