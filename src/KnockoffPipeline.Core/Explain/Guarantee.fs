namespace KnockoffPipeline.Core

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model

/// What a level's bound assumes of the errors or of the predictors.
[<RequireQualifiedAccess>]
type internal Basis =
    | NormalErrors
    /// Independent units with any errors inside them, in the model that was fitted.
    | IndependentUnits of FitRecord
    | NormalPredictors
    /// Few effects, and a model of each column.
    | Sparse of generator: string
    | ModelOfPredictors of generator: string

/// One statement of a guarantee.
[<RequireQualifiedAccess>]
type internal Claim =
    | NoControl of selector: string
    /// The target is met by selecting every variable.
    | Vacuous of Control * variables: int
    | Promise of Control * Basis
    /// How far a rule that goes by p-values is proved.
    | Standing of Rule * ControlKind
    | Simulated
    | EstimatedCovariance of isRobust: bool
    /// Selection by frequency assumes something of its own. The bound without that, unless it is vacuous.
    | Combining of without: float option
    | Imputed
    /// Clauses that follow "because".
    | Doubted of reasons: string list

/// What a selection promises, as data.
module internal Guarantee =
    let private basis (plan: Plan) : Basis =
        match plan.Method.Generator with
        | generator when plan.Form.IsSparse -> Basis.Sparse generator.Info.Name
        | _ when plan.IsRobust -> Basis.IndependentUnits plan.Fit.Value.Record
        | _ when plan.Method.SamplesMoments -> Basis.NormalErrors
        | :? IFixedXGenerator -> Basis.NormalPredictors
        | generator -> Basis.ModelOfPredictors generator.Info.Name

    /// Whether a bound on this control's scale says nothing about so many variables.
    let isVacuous (control: Control) (variables: int) (bound: float) : bool =
        match control.Kind with
        | ControlKind.Pfer -> bound >= float variables
        | ControlKind.Kfwer -> bound >= 1.0 || control.K > variables
        | _ -> bound >= 1.0

    let claims (doubts: string list) (selection: Selection) : Claim list =
        let fitted, control, draws = selection.Scored.Fitted, selection.Control, selection.Scored.W.Length
        let plan, isEmpty = fitted.First, isVacuous control fitted.Terms.Length

        if isNull plan.Method.Generator then
            [ Claim.NoControl plan.Method.Selector.Info.Name ]
        elif isEmpty control.Target then
            [
                Claim.Vacuous(control, fitted.Terms.Length)
                if not doubts.IsEmpty then
                    Claim.Doubted doubts
            ]
        else
            [
                Claim.Promise(control, basis plan)
                if plan.Form.IsSparse then
                    Claim.Simulated
                elif Fits.byPValues fitted.Rule then
                    Claim.Standing(fitted.Rule, control.Kind)
                if
                    not plan.Form.IsSparse
                    && (plan.IsRobust || fitted.Rule = Rule.Calibrated || plan.Stratum.Contextual)
                then
                    Claim.EstimatedCovariance plan.IsRobust
                match selection.Hurdle with
                | Hurdle.Frequency(rule, _) when draws > 1 ->
                    let bound =
                        rule.PerDraw * float draws
                        / float rule.Needed
                        / (if control.Kind = ControlKind.Kfwer then float control.K else 1.0)

                    Claim.Combining(if isEmpty bound then None else Some bound)
                | _ -> ()
                if fitted.Imputations > 1 then
                    Claim.Imputed
                if not doubts.IsEmpty then
                    Claim.Doubted doubts
            ]
